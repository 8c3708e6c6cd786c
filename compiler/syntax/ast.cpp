#include "compiler/syntax/ast.h"

#include <array>

#include "support/overloaded.h"

namespace saol::syntax {

void forEachOperand(const Expr& expr, const std::function<void(const Expr&)>& visit) {
  const auto each = [&](const auto&... operands) { ((operands ? visit(*operands) : void()), ...); };
  std::visit(Overloaded{
                 [](const Number&) {},
                 [](const String&) {},
                 [&](const Reference& reference) { each(reference.index); },
                 [&](const Call& call) {
                   each(call.index);
                   for (const Expr& argument : call.arguments) visit(argument);
                 },
                 [&](const Bracketed& inner) { each(inner.operand); },
                 [&](const Unary& unary) { each(unary.operand); },
                 [&](const Binary& binary) { each(binary.left, binary.right); },
                 [&](const Switch& choice) { each(choice.condition, choice.whenTrue, choice.whenFalse); },
             },
             expr.node);
}

std::string_view keywordOf(const Definition& definition) {
  constexpr std::array kKeywords{"iopcode", "kopcode", "aopcode"};
  if (definition.isInstrument) return "instr";
  return definition.rate ? kKeywords[static_cast<size_t>(*definition.rate)] : "opcode";
}

std::string_view typeNameOf(std::optional<Rate> rate) {
  constexpr std::array kNames{"ivar", "ksig", "asig"};
  return rate ? kNames[static_cast<size_t>(*rate)] : "xsig";
}

}  // namespace saol::syntax
