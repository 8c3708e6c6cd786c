#include "compiler/library/blocks/interpolation.h"

#include <vector>

namespace saol::library {

static_assert(kInterpolationReach < kTableGuard);

Position Position::ofFixedPoint(Value position) {
  return {highWord(position), toFloat(lowWord(position) >> 8) * 0x1p-24};
}

Position Position::ofFloat(Value position) { return {toInt(position), position - truncate(position)}; }

Value interpolateLinearly(Value points, const Position& position, const ir::Memory& memory) {
  const auto [left, right] = points.builder().readPair(points, position.index, memory);
  return left + position.fraction * (right - left);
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
  return bandLimited<Value>(around, position.fraction);
}

Value interpolate(const Call& call, const TableHandle& table, const Position& position) {
  return interpolate(call, table.data(), position, table.points);
}

Value interpolateInTable(const Call& call, const TableHandle& table, Value index) {
  // The length stands for point 0. That of a very long table may have been rounded up as a Float.
  const Position position = Position::ofFloat(index);
  return interpolate(call, table,
                     {select(position.index < table.length(), position.index, 0), position.fraction});
}

}  // namespace saol::library
