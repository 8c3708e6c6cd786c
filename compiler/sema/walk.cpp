#include "compiler/sema/walk.h"

#include <algorithm>

#include "support/overloaded.h"

namespace saol::sema {
namespace {

/// Visits expressions however a node holds them.
struct Parts {
  const VisitExpr& visit;

  void one(const Expr& expr) const { visit(expr); }
  void one(const ExprPtr& expr) const {
    if (expr) visit(*expr);
  }
  void one(const ExprList& list) const { std::ranges::for_each(list, visit); }
  void operator()(const auto&... parts) const { (one(parts), ...); }
};

}  // namespace

void forEachOperand(const Expr& expr, const VisitExpr& visit) {
  const Parts parts{visit};
  std::visit(Overloaded{
                 [](const Number&) {},
                 [&](const VariableRef& node) { parts(node.index); },
                 [&](const TableRef& node) { parts(node.index); },
                 [&](const Unary& node) { parts(node.operand); },
                 [&](const Binary& node) { parts(node.left, node.right); },
                 [&](const Switch& node) { parts(node.condition, node.whenTrue, node.whenFalse); },
                 [&](const Call& node) { parts(node.index, node.arguments); },
                 [&](const Sasbf& node) { parts(node.arguments); },
             },
             expr.node);
}

void forEachExpr(const Statement& statement, const VisitExpr& visit) {
  const Parts parts{visit};
  std::visit(Overloaded{
                 [&](const Assign& node) { parts(node.value, node.target); },
                 [&](const Evaluate& node) { parts(node.value); },
                 [&](const If& node) { parts(node.guard); },
                 [&](const While& node) { parts(node.guard); },
                 [&](const StartNote& node) { parts(node.arguments); },
                 [&](const Output& node) { parts(node.values); },
                 [&](const Spatialize& node) { parts(node.arguments); },
                 [&](const BankSynth& node) { parts(node.arguments); },
                 [&](const Extend& node) { parts(node.seconds); },
                 [](const TurnOff&) {},
                 [&](const Return& node) { parts(node.values); },
                 [&](const Print& node) { parts(node.values); },
             },
             statement.node);
}

bool mayAssign(const Expr& expr) {
  const auto* call = std::get_if<Call>(&expr.node);
  const auto* opcode = call ? std::get_if<const Routine*>(&call->opcode) : nullptr;
  bool assigns = opcode && std::ranges::any_of((*opcode)->parameters, [&](const Parameter& parameter) {
                   return !parameter.isTable && (*opcode)->variables[parameter.index].assigned;
                 });
  forEachOperand(expr, [&](const Expr& operand) { assigns = assigns || mayAssign(operand); });
  return assigns;
}

bool mayReturn(const Statement& statement) {
  const auto holdsOne = [](const Block& block) { return std::ranges::any_of(block, mayReturn); };
  if (const auto* branch = std::get_if<If>(&statement.node))
    return holdsOne(branch->whenTrue) || holdsOne(branch->whenFalse);
  if (const auto* loop = std::get_if<While>(&statement.node)) return holdsOne(loop->body);
  return std::holds_alternative<Return>(statement.node);
}

}  // namespace saol::sema
