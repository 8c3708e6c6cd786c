#include "compiler/syntax/ast_printer.h"

#include <fmt/core.h>

#include "support/overloaded.h"

namespace saol::syntax {
namespace {

std::string textOf(const Name& name) { return std::string(name.text); }
std::string textOf(const Integer& integer) { return std::to_string(integer.value); }
std::string textOf(const Expr& expr);
std::string textOf(const SentBus& bus);

/// Each item with a space before it.
template <typename T>
std::string spaced(const std::vector<T>& items) {
  std::string text;
  for (const T& item : items) text.append(" ").append(textOf(item));
  return text;
}

std::string textOf(const std::optional<Length>& length) {
  if (!length) return "";
  const bool isNumber = length->kind == TokenKind::Integer;
  return fmt::format("[{}]", isNumber ? textOf(length->written) : std::string(spelling(length->kind)));
}

std::string textOf(const SentBus& bus) { return textOf(bus.name) + textOf(bus.width); }

std::string indexed(const Name& name, const ExprPtr& index) {
  return index ? fmt::format("{}[{}]", name.text, textOf(*index)) : textOf(name);
}

std::string textOf(const Expr& expr) {
  const auto operation = [&](std::string_view op) {
    std::string text = fmt::format("({}", op);
    forEachOperand(expr, [&](const Expr& operand) { text.append(" ").append(textOf(operand)); });
    return text + ")";
  };
  return std::visit(Overloaded{
                        [](const Number& number) { return fmt::format("{}", number.value); },
                        [](const String& string) { return fmt::format("{:?}", string.value); },
                        [](const Reference& reference) { return indexed(reference.name, reference.index); },
                        [](const Call& call) {
                          return fmt::format("({}{})", indexed(call.name, call.index),
                                             spaced(call.arguments));
                        },
                        [](const Bracketed& inner) { return textOf(*inner.operand); },
                        [&](const Unary& unary) { return operation(spelling(unary.op)); },
                        [&](const Binary& binary) { return operation(spelling(binary.op)); },
                        [&](const Switch&) { return operation("?"); },
                    },
                    expr.node);
}

std::string textOf(Sharing sharing) {
  return std::string(sharing.imports ? "imports " : "") + (sharing.exports ? "exports " : "");
}

std::string textOf(const Declaration& declaration) {
  return std::visit(
      Overloaded{
          [](const VariableDeclaration& variable) {
            return fmt::format("{}{} {}{}", textOf(variable.sharing), typeNameOf(variable.rate),
                               variable.name.text, textOf(variable.length));
          },
          [](const TableDeclaration& table) {
            return fmt::format("{}table {}{}", textOf(table.sharing), table.name.text,
                               table.generator
                                   ? fmt::format(" ({}{})", table.generator->text, spaced(table.arguments))
                                   : "");
          },
          [](const OparrayDeclaration& oparray) {
            return "oparray " + textOf(oparray.name) + textOf(oparray.length);
          },
          [](const TablemapDeclaration& map) { return "tablemap " + textOf(map.name) + spaced(map.tables); },
      },
      declaration);
}

class Printer {
 public:
  std::string take() { return std::move(text_); }

  void print(const GlobalBlock& global) {
    line(0, "global");
    for (const Setting& setting : global.settings)
      line(1, fmt::format("{} {}", spelling(setting.keyword), setting.value.value));
    for (const Declaration& declaration : global.declarations) line(1, textOf(declaration));
    for (const Route& route : global.routes)
      line(1, "route " + textOf(route.bus) + spaced(route.instruments));
    for (const Send& send : global.sends)
      line(1, fmt::format("send ({}{}){}", send.instrument.text, spaced(send.arguments), spaced(send.buses)));
    for (const Names& sequence : global.sequences) line(1, "sequence" + spaced(sequence));
  }

  void print(const Definition& definition) {
    line(0, fmt::format("{} {}", keywordOf(definition), definition.name.text));
    if (!definition.presets.empty()) line(1, "preset" + spaced(definition.presets));
    if (definition.draftChannel) line(1, "channel " + textOf(*definition.draftChannel));
    for (const Declaration& parameter : definition.parameters) line(1, "parameter " + textOf(parameter));
    for (const Declaration& declaration : definition.declarations) line(1, textOf(declaration));
    print(definition.body, 1);
  }

 private:
  void line(size_t depth, const std::string& text) { text_.append(2 * depth, ' ').append(text).append("\n"); }

  void print(const Block& block, size_t depth) {
    const auto nested = [&](const std::string& head, const Block& body) {
      line(depth, head);
      print(body, depth + 1);
    };
    const Overloaded printer{
        [&](const Assign& assignment) {
          line(depth, textOf(assignment.target) + " = " + textOf(assignment.value));
        },
        [&](const Evaluate& evaluation) { line(depth, textOf(evaluation.value)); },
        [&](const If& branch) {
          nested("if " + textOf(branch.guard), branch.whenTrue);
          if (!branch.whenFalse.empty()) nested("else", branch.whenFalse);
        },
        [&](const While& loop) { nested("while " + textOf(loop.guard), loop.body); },
        [&](const Command& command) {
          line(depth,
               fmt::format("{}{}{}{}", spelling(command.keyword), command.subject.text.empty() ? "" : " ",
                           command.subject.text, spaced(command.arguments)));
        },
        [&](const BankSynth& synth) {
          line(depth,
               fmt::format("sbsynth{};{};{}", spaced(synth.note), spaced(synth.buses), spaced(synth.choice)));
        },
    };
    for (const Statement& statement : block) std::visit(printer, statement.node);
  }

  std::string text_;
};

}  // namespace

std::string print(const Orchestra& orchestra) {
  Printer printer;
  printer.print(orchestra.global);
  for (const Definition& definition : orchestra.definitions) printer.print(definition);
  return printer.take();
}

}  // namespace saol::syntax
