#include "compiler/library/interpolation.h"

#include <array>

namespace saol::library {
namespace {

static_assert(kInterpolationReach < kTableGuard);

Value weightedSum(const std::array<Value, 3>& values, const std::array<double, 3>& weights) {
  return values[0] * weights[0] + values[1] * weights[1] + values[2] * weights[2];
}

}  // namespace

Position Position::ofFixedPoint(Value position) {
  return {highWord(position), toFloat(lowWord(position) >> 8) * 0x1p-24};
}

Position Position::ofFloat(Value position) { return {toInt(position), position - truncate(position)}; }

Value interpolateLinearly(Value points, const Position& position, const ir::Memory& memory) {
  const auto [left, right] = points.builder().readPair(points, position.index, memory);
  return left + position.fraction * (right - left);
}

// The straight line between the middle points, plus a bend that vanishes on them and on any straight signal.
// The weights are a minimax fit to an ideal delay up to a quarter of the sampling rate, with the error
// divided by the frequency squared, so that smooth tables come out better than with a straight line too.
Value bandLimited(std::span<const Value> points, Value fraction) {
  constexpr std::array kEven{-0.55919709, 0.1472109, -0.022286951};
  constexpr std::array kOdd{-0.37223857, 0.058980482, -0.0065084987};
  constexpr std::array kEvenSquared{0.17371645, -0.087516902, 0.014964244};

  const Value left = points[kInterpolationReach - 1];
  const Value right = points[kInterpolationReach];
  const Value middle = left + right;
  const Value rise = right - left;
  std::array<Value, 3> even;
  std::array<Value, 3> odd;
  for (size_t n = 0; n < even.size(); ++n) {
    const Value before = points[kInterpolationReach - 2 - n];
    const Value after = points[kInterpolationReach + 1 + n];
    even[n] = after + before - middle;
    odd[n] = after - before - rise * (2 * n + 3);
  }
  const Value centred = fraction - 0.5;
  const Value bend = weightedSum(even, kEven) +
                     centred * (weightedSum(odd, kOdd) + centred * weightedSum(even, kEvenSquared));
  return left + fraction * (rise + (1 - fraction) * bend);
}

Value interpolate(const Call& call, Value points, const Position& position, const ir::Memory& memory) {
  const bool isOnPoint = position.fraction.constant() == 0.0;
  if (isOnPoint) return call.builder().read(Type::Float, points, position.index, memory);
  if (!call.environment().settings().highInterpolation) return interpolateLinearly(points, position, memory);

  std::vector<Value> around;
  for (int32_t first = 1 - kInterpolationReach; first < kInterpolationReach; first += 2) {
    const auto [one, next] = call.builder().readPair(points, position.index + first, memory);
    around.insert(around.end(), {one, next});
  }
  return bandLimited(around, position.fraction);
}

Value interpolate(const Call& call, const TableHandle& table, const Position& position) {
  return interpolate(call, table.data(), position, table.points);
}

Value interpolateInTable(const Call& call, const TableHandle& table, Value index) {
  // The length of a very long table may have been rounded up as a Float.
  const Position position = Position::ofFloat(index);
  return interpolate(call, table, {min(position.index, table.length()), position.fraction});
}

}  // namespace saol::library
