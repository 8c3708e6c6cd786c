// 5.8.6.7

#include <fmt/core.h>

#include <algorithm>

#include "compiler/lowering/unit_lowering.h"
#include "compiler/sema/walk.h"
#include "support/overloaded.h"

namespace saol::ir {
namespace {

/// Wider arrays are assigned in a loop.
constexpr uint32_t kMaxUnrolledWidth = 64;

/// Whether it may run although its operand is not chosen. No index rests on the condition of the choice yet.
bool canSpeculate(const Unit& unit, const Block& block) {
  return std::ranges::all_of(block, [&](ValueId id) {
    const Op op = unit[id].op;
    return isPure(op) || op == Op::Field || op == Op::Load;
  });
}

}  // namespace

Elements UnitLowering::single(Value value) {
  return {1, [value](Value) { return value; }};
}

Target UnitLowering::targetOf(const Variable& variable, uint32_t width) {
  const auto element = [=](Value index) { return width == 1 ? variable : variable[index]; };
  return {{width, [=](Value index) { return element(index).get(); }},
          [=](Value index, Value value) { element(index).set(value); }};
}

Elements UnitLowering::elementwise(uint32_t width, std::function<Value(Value)> compute) {
  if (width == 1) return single(compute(builder_.integer(0)));
  return {width, [this, range = builder_.position().range, compute = std::move(compute)](Value index) {
            const AtSource here(builder_, range);
            return compute(index);
          }};
}

Elements UnitLowering::snapshot(const Elements& elements) {
  if (elements.width == 1) return single(elements.at(builder_.integer(0)));
  const Target copy = targetOf(builder_.local("array", Type::Float, elements.width), elements.width);
  assign(copy, elements);
  return copy.current;
}

void UnitLowering::assign(const Target& target, const Elements& value) {
  const auto copy = [&](Value index) { target.set(index, value.at(index)); };
  if (target.current.width > kMaxUnrolledWidth) return builder_.repeat(target.current.width, copy);
  for (uint32_t index = 0; index < target.current.width; ++index) {
    copy(builder_.integer(index));
    checkSize(builder_.position().range);
  }
}

Elements UnitLowering::lowerOperand(const sema::Expr& expr, std::initializer_list<const sema::Expr*> later) {
  const Elements elements = lowerExpr(expr);
  const auto mayAssign = [](const sema::Expr* other) { return sema::mayAssign(*other); };
  return elements.width > 1 && std::ranges::any_of(later, mayAssign) ? snapshot(elements) : elements;
}

Value UnitLowering::lowerScalar(const sema::Expr& expr) { return lowerExpr(expr).at(builder_.integer(0)); }

Value UnitLowering::lowerGuard(const sema::Expr& expr) { return lowerScalar(expr) != 0; }

std::vector<Value> UnitLowering::lowerScalars(const sema::ExprList& list) {
  std::vector<Value> values;
  values.reserve(list.size());
  for (const sema::Expr& expr : list) values.push_back(lowerScalar(expr));
  return values;
}

Elements UnitLowering::lowerExpr(const sema::Expr& expr) {
  const AtSource here(builder_, expr.range);
  return std::visit(
      Overloaded{
          [&](const sema::Number& number) { return single(builder_.number(number.value)); },
          [&](const sema::VariableRef& reference) {
            return elementwise(expr.width, lowerTarget(reference).current.at);
          },
          [&](const sema::TableRef&) -> Elements {
            throw std::logic_error("a table outside an argument list");
          },
          [&](const sema::Unary& unary) {
            count(Counter::FloatOperations, expr.width);
            return elementwise(expr.width, [op = unary.op, operand = lowerExpr(*unary.operand)](Value index) {
              return op == sema::UnaryOperator::Negate ? -operand.at(index) : toFloat(operand.at(index) == 0);
            });
          },
          [&](const sema::Binary& binary) { return lowerBinary(expr, binary); },
          [&](const sema::Switch& choice) { return lowerSwitch(expr, choice); },
          [&](const sema::Call& call) { return lowerCall(expr, call); },
          [&](const sema::Sasbf& note) {
            context_.module.usesBank = true;
            const std::vector<Value> frame = callBuiltIn(&expr, "sasbf", note.arguments, library::bankNote);
            return Elements{2, [frame](Value index) { return select(index == 0, frame[0], frame[1]); }};
          },
      },
      expr.node);
}

CheckedIndex UnitLowering::lowerIndex(const sema::Expr& index, uint32_t length, std::string_view what) {
  count(Counter::FloatOperations);
  const Value rounded = roundHalfUp(lowerScalar(index));
  const Value isValid = inRange(rounded, length);
  environment_.fail(!isValid,
                    fmt::format("the index of {} is outside 0 to {} [5.8.6.7.5]", what, length - 1));
  return {rounded, length, isValid};
}

/// An element that is out of range reads as 0 and is not written.
Target UnitLowering::lowerTarget(const sema::VariableRef& reference) {
  const uint32_t* variable = std::get_if<uint32_t>(&reference.name);
  Target whole = variable ? activation_->variables[*variable]
                          : standardName(std::get<sema::StandardName>(reference.name), reference.length);
  if (!reference.index) return whole;

  const std::string what =
      variable ? fmt::format("'{}'", activation_->routine.variables[*variable].name) : "this standard name";
  const CheckedIndex checked = lowerIndex(*reference.index, reference.length, what);
  Target element{{1, [=](Value) { return select(checked.isValid, whole.current.at(checked.orZero()), 0); }}};
  if (whole.set)
    element.set = [=, this](Value, Value value) {
      builder_.when(checked.isValid, [&] { whole.set(checked.ifValid(), value); });
    };
  return element;
}

/// Only the chosen operand takes effect (5.8.6.7.9, 5.8.6.7.12).
Value UnitLowering::choose(Value condition, const std::function<Value()>& whenTrue,
                           const std::function<Value()>& whenFalse) {
  if (const std::optional<double> known = condition.constant()) return *known != 0 ? whenTrue() : whenFalse();
  const ScopedValue skippable(skippable_, true);
  Value first;
  Value second;
  const Block firstCode = builder_.collect([&] { first = whenTrue(); });
  const Block secondCode = builder_.collect([&] { second = whenFalse(); });
  if (canSpeculate(unit_, firstCode) && canSpeculate(unit_, secondCode)) {
    builder_.splice(firstCode);
    builder_.splice(secondCode);
    return select(condition, first, second);
  }
  const Variable chosen = builder_.local("chosen", first.type());
  const auto arm = [&](const Block& code, Value value) -> Body {
    return [&, value] {
      builder_.splice(code);
      chosen.set(value);
    };
  };
  builder_.when(condition, arm(firstCode, first), arm(secondCode, second));
  return chosen.get();
}

Elements UnitLowering::lowerSwitch(const sema::Expr& expr, const sema::Switch& choice) {
  count(Counter::Tests, expr.width);
  if (expr.width == 1) {
    return single(choose(
        lowerGuard(*choice.condition), [&] { return lowerScalar(*choice.whenTrue); },
        [&] { return lowerScalar(*choice.whenFalse); }));
  }
  const std::array operands{lowerOperand(*choice.condition, {choice.whenTrue.get(), choice.whenFalse.get()}),
                            lowerOperand(*choice.whenTrue, {choice.whenFalse.get()}),
                            lowerExpr(*choice.whenFalse)};
  return elementwise(expr.width, [operands](Value index) {
    const std::array values{operands[0].at(index), operands[1].at(index), operands[2].at(index)};
    return select(values[0] != 0, values[1], values[2]);
  });
}

Elements UnitLowering::lowerBinary(const sema::Expr& expr, const sema::Binary& binary) {
  count(binary.op == sema::BinaryOperator::Multiply ? Counter::Multiplications
        : binary.op == sema::BinaryOperator::Divide ? Counter::MathMethods
                                                    : Counter::FloatOperations,
        expr.width);
  const bool isOr = binary.op == sema::BinaryOperator::Or;
  if (expr.width == 1 && (isOr || binary.op == sema::BinaryOperator::And)) {
    const std::function<Value()> right = [&] { return lowerGuard(*binary.right); };
    const std::function<Value()> settled = [&] { return builder_.boolean(isOr); };
    return single(toFloat(choose(lowerGuard(*binary.left), isOr ? settled : right, isOr ? right : settled)));
  }
  // Shared, so that a long chain of operators is not copied at every link.
  const auto operands = std::make_shared<std::array<Elements, 2>>(
      std::array{lowerOperand(*binary.left, {binary.right.get()}), lowerExpr(*binary.right)});
  return elementwise(expr.width, [this, op = binary.op, operands](Value index) {
    const Value left = (*operands)[0].at(index);
    return applyOperator(op, left, (*operands)[1].at(index));
  });
}

Value UnitLowering::applyOperator(sema::BinaryOperator op, Value left, Value right) {
  using enum sema::BinaryOperator;
  switch (op) {
    case Add: return left + right;
    case Subtract: return left - right;
    case Multiply: return left * right;
    case Divide: {
      const Value isZero = right == 0;
      environment_.fail(isZero, "division by zero; the result is taken as 0 [5.8.6.7.12]");
      return select(isZero, 0, left / right);
    }
    case Equal: return toFloat(left == right);
    case NotEqual: return toFloat(left != right);
    case Less: return toFloat(left < right);
    case LessOrEqual: return toFloat(left <= right);
    case Greater: return toFloat(left > right);
    case GreaterOrEqual: return toFloat(left >= right);
    case And: return toFloat((left != 0) & (right != 0));
    case Or: return toFloat((left != 0) | (right != 0));
  }
  throw std::logic_error("unknown operator");
}

}  // namespace saol::ir
