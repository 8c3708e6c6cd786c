#include "compiler/analysis/interval.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "compiler/ir/fold.h"

namespace saol::ir {
namespace {

constexpr Interval kEmpty{Interval::kInfinity, -Interval::kInfinity, true, false};

Interval truth(bool isAlways, bool isNever) {
  return {isAlways ? 1.0 : 0.0, isNever ? 0.0 : 1.0, true, false};
}

/// From the exact results at the corners. Rounding keeps the order of numbers, so the bounds of a Float are
/// the rounded bounds.
Interval spanning(Type type, std::initializer_list<double> corners, bool isWhole) {
  const auto [low, high] = std::minmax(corners);
  if (type == Type::Int)
    return low >= INT32_MIN && high <= INT32_MAX ? Interval{low, high, true, false} : Interval::of(type);
  if (low < -FLT_MAX || high > FLT_MAX) return {.isWhole = isWhole};
  // A result this small may be flushed to zero.
  constexpr double kTiny = 2 * FLT_MIN;
  return {low > 0 && low < kTiny ? 0 : static_cast<float>(low),
          high < 0 && high > -kTiny ? 0 : static_cast<float>(high), isWhole, false};
}

Interval arithmetic(const Instruction& instruction, const Interval& a, const Interval& b) {
  const Type type = instruction.type;
  const bool isWhole = a.isWhole && b.isWhole;
  if (!a.isFinite() || !b.isFinite()) return {.isWhole = isWhole};
  switch (instruction.op) {
    case Op::Add: return spanning(type, {a.low + b.low, a.high + b.high}, isWhole);
    case Op::Subtract: return spanning(type, {a.low - b.high, a.high - b.low}, isWhole);
    case Op::Negate: return spanning(type, {-a.low, -a.high}, isWhole);
    case Op::Abs: return spanning(type, {std::max({a.low, -a.high, 0.0}), std::max(-a.low, a.high)}, isWhole);
    default: return spanning(type, {a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high}, isWhole);
  }
}

Interval rounded(Op op, const Interval& a) {
  if (a.isWhole) return a;
  // Where floor is a call of the C library, it sees the sign of a denormal.
  return {op == Op::Floor && a.low == 0 ? -1 : roundedBy(op, a.low), roundedBy(op, a.high), true, a.mayBeNaN};
}

Interval converted(Type from, Type to, const Interval& a) {
  if ((from != Type::Bool && from != Type::Int && from != Type::Float) || !a.isFinite())
    return Interval::of(to);
  return spanning(to, {std::trunc(a.low), std::trunc(a.high)}, true);
}

Interval compared(Op op, const Interval& a, const Interval& b) {
  const bool areNumbers = !a.mayBeNaN && !b.mayBeNaN;
  const bool areApart = a.high < b.low || a.low > b.high;
  const bool areEqual = a.is(b.low) && b.is(a.low);
  switch (op) {
    case Op::Less: return truth(areNumbers && a.high < b.low, a.low >= b.high);
    case Op::LessOrEqual: return truth(areNumbers && a.high <= b.low, a.low > b.high);
    case Op::Equal: return truth(areEqual, areApart);
    case Op::NotEqual: return truth(areApart, areEqual);
    default: return truth(a.isIndexOf(b.low), a.high < 0 || a.low >= b.high);
  }
}

Interval bitwise(const Instruction& instruction, const Interval& a, const Interval& b) {
  if (instruction.type == Type::Bool) {
    if (instruction.op == Op::And) return truth(a.is(1) && b.is(1), a.is(0) || b.is(0));
    if (instruction.op == Op::Or) return truth(a.is(1) || b.is(1), a.is(0) && b.is(0));
    return a.low == a.high && b.low == b.high ? Interval::exactly(a.low != b.low) : truth(false, false);
  }
  const bool masks = instruction.op == Op::And && (a.low >= 0 || b.low >= 0);
  return masks ? Interval{0, a.low >= 0 ? a.high : b.high, true, false} : Interval::of(Type::Int);
}

/// For `left < right`, or `left <= right`.
void narrowOrdered(bool isStrict, Interval& left, Interval& right) {
  const Interval below = left;
  const Interval above = right;
  const double highest = isStrict && left.isWhole ? std::ceil(above.high) - 1 : above.high;
  const double lowest = isStrict && right.isWhole ? std::floor(below.low) + 1 : below.low;
  left = intersection(left, {.high = highest, .mayBeNaN = false});
  right = intersection(right, {.low = lowest, .mayBeNaN = false});
}

}  // namespace

Interval Interval::of(Type type) {
  if (type == Type::Bool) return truth(false, false);
  return type == Type::Int ? Interval{INT32_MIN, INT32_MAX, true, false} : Interval{};
}

Interval Interval::exactly(double number) {
  return std::isnan(number) ? Interval{} : Interval{number, number, number == std::floor(number), false};
}

Interval hull(const Interval& a, const Interval& b) {
  if (a.isEmpty() || b.isEmpty()) return a.isEmpty() ? b : a;
  return {std::min(a.low, b.low), std::max(a.high, b.high), a.isWhole && b.isWhole, a.mayBeNaN || b.mayBeNaN};
}

Interval intersection(const Interval& a, const Interval& b) {
  const Interval both{std::max(a.low, b.low), std::min(a.high, b.high), a.isWhole || b.isWhole,
                      a.mayBeNaN && b.mayBeNaN};
  return both.isWhole ? Interval{std::ceil(both.low), std::floor(both.high), true, both.mayBeNaN} : both;
}

bool hasIntervalRule(Op op) {
  switch (op) {
    case Op::Add:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Negate:
    case Op::Abs:
    case Op::Floor:
    case Op::Truncate:
    case Op::Round:
    case Op::RoundHalfUp:
    case Op::And:
    case Op::Or:
    case Op::Xor:
    case Op::Equal:
    case Op::NotEqual:
    case Op::Less:
    case Op::LessOrEqual:
    case Op::InRange:
    case Op::Index:
    case Op::Select:
    case Op::Convert: return true;
    default: return false;
  }
}

Interval resultOf(const Unit& unit, const Instruction& instruction, std::span<const Interval> operands) {
  // These two have a value whatever one of their operands is.
  const bool needsAll = instruction.op != Op::Select && instruction.op != Op::Index;
  if (needsAll && std::ranges::any_of(operands, &Interval::isEmpty)) return kEmpty;
  const Interval& a = operands.front();
  const Interval& b = operands.back();
  switch (instruction.op) {
    case Op::Floor:
    case Op::Truncate:
    case Op::Round:
    case Op::RoundHalfUp: return rounded(instruction.op, a);
    case Op::And:
    case Op::Or:
    case Op::Xor: return bitwise(instruction, a, b);
    case Op::Equal:
    case Op::NotEqual:
    case Op::Less:
    case Op::LessOrEqual:
    case Op::InRange: return compared(instruction.op, a, b);
    case Op::Index: return {0, std::max(b.high - 1, 0.0), true, false};
    case Op::Select: return hull(a.is(0) ? kEmpty : operands[1], a.is(1) ? kEmpty : b);
    case Op::Convert: return converted(unit[instruction.operands[0]].type, instruction.type, a);
    default: return arithmetic(instruction, a, b);
  }
}

void narrow(Op comparison, bool holds, Interval& left, Interval& right) {
  if (comparison == Op::Less || comparison == Op::LessOrEqual) {
    if (holds) return narrowOrdered(comparison == Op::Less, left, right);
    // A NaN on either side makes a comparison false too.
    if (!left.mayBeNaN && !right.mayBeNaN) narrowOrdered(comparison != Op::Less, right, left);
  } else if (comparison == Op::InRange && holds) {
    left = intersection(left, {.low = 0, .mayBeNaN = false});
    narrowOrdered(true, left, right);
  } else if (comparison == (holds ? Op::Equal : Op::NotEqual)) {
    narrowOrdered(false, left, right);
    narrowOrdered(false, right, left);
  }
}

}  // namespace saol::ir
