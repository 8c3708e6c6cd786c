// 5.8.6.7

#include <algorithm>

#include "compiler/sema/routine_checker.h"
#include "support/overloaded.h"

namespace saol::sema {
namespace {

BinaryOperator operatorOf(syntax::TokenKind kind) {
  using Kind = syntax::TokenKind;
  switch (kind) {
    case Kind::Plus: return BinaryOperator::Add;
    case Kind::Minus: return BinaryOperator::Subtract;
    case Kind::Star: return BinaryOperator::Multiply;
    case Kind::Slash: return BinaryOperator::Divide;
    case Kind::Equal: return BinaryOperator::Equal;
    case Kind::NotEqual: return BinaryOperator::NotEqual;
    case Kind::Less: return BinaryOperator::Less;
    case Kind::LessOrEqual: return BinaryOperator::LessOrEqual;
    case Kind::Greater: return BinaryOperator::Greater;
    case Kind::GreaterOrEqual: return BinaryOperator::GreaterOrEqual;
    case Kind::And: return BinaryOperator::And;
    default: return BinaryOperator::Or;
  }
}

}  // namespace

Expr RoutineChecker::checkExpr(const syntax::Expr& expr, Rate ceiling) {
  const Descent descent(instance_, expr.range);
  const auto operand = [&](const syntax::ExprPtr& inner) { return boxed(checkExpr(*inner, ceiling)); };
  return std::visit(
      Overloaded{
          [&](const syntax::Number& number) {
            return Expr{.range = expr.range, .node = Number{number.value}};
          },
          [&](const syntax::String&) {
            diagnostics_.error(expr.range,
                               "only 'printf' and the generator 'sample' take a string [5.8.2.4]");
            return faulty(expr.range);
          },
          [&](const syntax::Reference& reference) { return checkReference(reference, expr.range, ceiling); },
          [&](const syntax::Call& call) { return checkCall(call, expr.range, ceiling); },
          [&](const syntax::Bracketed& bracketed) {
            Expr inner = checkExpr(*bracketed.operand, ceiling);
            if (auto* variable = std::get_if<VariableRef>(&inner.node)) variable->isValue = true;
            return inner;
          },
          [&](const syntax::Unary& unary) {
            ExprPtr inner = operand(unary.operand);
            const UnaryOperator op =
                unary.op == syntax::TokenKind::Not ? UnaryOperator::Not : UnaryOperator::Negate;
            return Expr{expr.range, inner->rate, inner->width, Unary{op, std::move(inner)}};
          },
          [&](const syntax::Binary& binary) {
            Binary node{operatorOf(binary.op), operand(binary.left), operand(binary.right)};
            Expr result = combine(expr.range, {node.left.get(), node.right.get()});
            result.node = std::move(node);
            return result;
          },
          [&](const syntax::Switch& choice) {
            Switch node{operand(choice.condition), operand(choice.whenTrue), operand(choice.whenFalse)};
            Expr result =
                combine(expr.range, {node.condition.get(), node.whenTrue.get(), node.whenFalse.get()});
            result.node = std::move(node);
            return result;
          },
      },
      expr.node);
}

/// The rate and width of an operation on these operands (5.8.6.7.8).
Expr RoutineChecker::combine(SourceRange range, std::initializer_list<const Expr*> operands) {
  Expr result{range};
  bool isKnown = true;
  for (const Expr* operand : operands) {
    result.rate = std::max(result.rate, operand->rate);
    if (operand->width > 1 && result.width > 1 && operand->width != result.width) {
      diagnostics_.error(range, fmt::format("arrays of {} and {} values cannot be combined [5.8.6.7.8]",
                                            result.width, operand->width));
      isKnown = false;
    }
    result.width = std::max(result.width, operand->width);
    isKnown = isKnown && operand->width != kAnyWidth;
  }
  if (!isKnown) result.width = kAnyWidth;
  return result;
}

void RoutineChecker::requireScalar(const Expr& expr, std::string_view what) {
  if (expr.width > 1) {
    diagnostics_.error(expr.range,
                       fmt::format("{} must be a single value, not an array of {}", what, expr.width));
  } else if (const auto* variable = std::get_if<VariableRef>(&expr.node);
             variable && variable->isArray && !variable->index) {
    diagnostics_.extension(expr.range, "using an array of one value as a single value");
  }
}

Expr RoutineChecker::checkScalar(const syntax::Expr& expr, Rate ceiling, std::string_view what) {
  Expr checked = checkExpr(expr, ceiling);
  requireScalar(checked, what);
  return checked;
}

Expr RoutineChecker::checkScalarOfRate(const syntax::Expr& expr, Rate rate, std::string_view what) {
  Expr checked = checkScalar(expr, rate, what);
  if (checked.rate > rate) {
    diagnostics_.error(expr.range,
                       fmt::format("{} must be {}{}, but this is {}", what, describe(rate),
                                   rate == Rate::Init ? "" : " or slower", describe(checked.rate)));
    checked.rate = rate;
  }
  return checked;
}

ExprList RoutineChecker::checkScalars(std::span<const syntax::Expr> list, Rate rate, std::string_view what) {
  ExprList checked;
  for (const syntax::Expr& expr : list) checked.push_back(checkScalarOfRate(expr, rate, what));
  return checked;
}

// 5.8.6.7.3, 5.8.6.7.5
Expr RoutineChecker::checkReference(const syntax::Reference& reference, SourceRange range, Rate ceiling) {
  const syntax::Name& name = reference.name;
  ExprPtr index = reference.index ? boxed(checkScalar(*reference.index, ceiling, "an index")) : nullptr;
  const auto* found = symbols_.find(name.text);
  Expr whole = faulty(range);
  if (found) {
    whole = checkVariable(name, *found, range);
  } else if (const StandardVariable* standard = findStandardVariable(name.text)) {
    whole = checkStandardName(*standard, range);
  } else {
    reportUndeclared(name);
  }
  auto* variable = std::get_if<VariableRef>(&whole.node);
  if (!index || (!variable && whole.width == kAnyWidth)) return whole;

  if (!variable || !variable->isArray) {
    Diagnostics::Report report =
        diagnostics_.error(range, fmt::format("'{}' is no array [5.8.6.7.5]", name.text));
    if (found) report.note(found->range, "it is declared here");
    return faulty(range);
  }
  whole.rate = std::max(whole.rate, index->rate);
  whole.width = 1;
  variable->index = std::move(index);
  return whole;
}

Expr RoutineChecker::checkVariable(const syntax::Name& name, const Scope<Symbol>::Entry& entry,
                                   SourceRange range) {
  const auto [kind, index] = entry.value;
  if (kind == Symbol::Kind::Table || kind == Symbol::Kind::Tablemap) {
    diagnostics_
        .error(range,
               fmt::format("'{}' gives a table, which only an opcode can take; 'tableread' reads its points "
                           "[5.8.6.7.3]",
                           name.text))
        .note(entry.range, "it is declared here");
    return faulty(range);
  }
  const Variable& variable = routine_.variables[index];
  if (inTableArguments_ && !variable.imports && index >= firstLocal_ && variable.rate == Rate::Init) {
    diagnostics_
        .error(range,
               fmt::format("tables are made before '{}' has a value; they can use pfields, parameters and "
                           "imported variables [5.8.6.5.2]",
                           name.text))
        .note(entry.range, "it is declared here");
  }
  return {range, variable.rate, variable.width,
          VariableRef{.name = index, .length = variable.width, .isArray = kind == Symbol::Kind::Array}};
}

// 5.8.6.8
Expr RoutineChecker::checkStandardName(const StandardVariable& standard, SourceRange range) {
  if (const auto* known = std::get_if<KnownName>(&standard.name)) {
    const std::array values{orchestra_.program.sampleRate, orchestra_.program.controlRate,
                            instance_.inputWidth, instance_.outputWidth};
    return {.range = range, .node = Number{static_cast<float>(values[static_cast<size_t>(*known)])}};
  }
  const StandardName name = std::get<StandardName>(standard.name);
  if (name == StandardName::Tempo) diagnostics_.extension(range, "the 1998 draft's 'tempo'");
  if (standard.rate > routine_.rate) {
    diagnostics_.error(range, fmt::format("'{}' is {}, but '{}' runs at {} here [5.8.7.5.1]", standard.text,
                                          describe(standard.rate), routine_.name, describe(routine_.rate)));
    return faulty(range);
  }
  const uint32_t length = standard.length != 0 ? standard.length : definition_ ? instance_.inputWidth : 1;
  return {
      range, standard.rate, length,
      VariableRef{
          .name = name, .length = length, .isArray = standard.isArray, .isValue = !standard.isAssignable}};
}

void RoutineChecker::reportUndeclared(const syntax::Name& name) {
  if (diagnostics_.isSilent()) {
    diagnostics_.error(name.range, fmt::format("'{}' is not declared", name.text));
  } else if (const auto* global = orchestra_.globals.find(name.text)) {
    const std::string_view type =
        global->value.isTable ? "table"
                              : syntax::typeNameOf(orchestra_.program.globals[global->value.index].rate);
    diagnostics_
        .error(name.range, fmt::format("'{}' is not declared in '{}' [5.8.6.7.3]", name.text, routine_.name))
        .note(global->range, fmt::format("to use this global, declare 'imports {} {};'", type, name.text));
  } else {
    SpellingGuess guess(name.text);
    symbols_.offerTo(guess);
    for (const StandardVariable& standard : standardVariables()) guess.consider(standard.text);
    diagnostics_.error(name.range,
                       fmt::format("'{}' is not declared{} [5.8.6.7.3]", name.text, guess.suggestion()));
  }
}

Expr RoutineChecker::checkTable(const syntax::Expr& expr, Rate ceiling, std::string_view what) {
  if (const auto* bracketed = std::get_if<syntax::Bracketed>(&expr.node))
    return checkTable(*bracketed->operand, ceiling, what);
  const auto* reference = std::get_if<syntax::Reference>(&expr.node);
  const auto* found = reference ? symbols_.find(reference->name.text) : nullptr;
  if (found && found->value.kind == Symbol::Kind::Table && !reference->index)
    return {.range = expr.range, .node = TableRef{{found->value.index}}};
  if (found && found->value.kind == Symbol::Kind::Tablemap && reference->index) {
    ExprPtr index = boxed(checkScalar(*reference->index, ceiling, "an index"));
    const std::vector<uint32_t>& tables = tablemaps_[found->value.index];
    orchestra_.nodesChecked += tables.size();
    return {expr.range, index->rate, 1, TableRef{tables, std::move(index)}};
  }
  if (reference && !found) {
    reportUndeclared(reference->name);
  } else {
    diagnostics_.error(expr.range,
                       fmt::format("{} must be a table, or a tablemap with an index [5.8.6.7.6]", what));
  }
  return faulty(expr.range);
}

}  // namespace saol::sema
