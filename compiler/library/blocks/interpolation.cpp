#include "compiler/library/blocks/interpolation.h"

#include <cfloat>
#include <vector>

namespace saol::library {

static_assert(kInterpolationReach < kTableGuard);

Position Position::ofFixedPoint(Value position) {
  return {highWord(position), toFloat(lowWord(position) >> 8) * 0x1p-24};
}

Position Position::ofFloat(Value position) { return {toInt(position), position - truncate(position)}; }

Points::Points(const TableHandle& table)
    : data_(table.data()), length_(table.length()), memory_(table.points) {}

Points::Points(const Call& call, Value buffer, int32_t first)
    : data_(buffer), memory_(call.memory()), first_(first) {}

Value Points::read(Type type, Value index, int32_t offset) const {
  ir::Builder& builder = index.builder();
  return length_ ? builder.access(ir::Op::TableRead, type, {data_, index, *length_}, memory_, offset)
                 : builder.access(ir::Op::BufferRead, type, {data_, index}, memory_, first_ + offset);
}

std::pair<Value, Value> Points::pairAt(Value index, int32_t offset) const {
  return floatsIn(read(Type::Long, index, offset));
}

Value Points::linearlyAt(const Position& position) const {
  const auto [index, fraction] = position;
  if (length_)
    return index.builder().access(ir::Op::TableLookup, Type::Float, {data_, index, *length_, fraction},
                                  memory_);
  const auto [left, right] = pairAt(index);
  return ir::interpolate(left, right, fraction);
}

std::pair<Value, Value> floatsIn(Value pair) {
  return {bitcast(Type::Float, lowWord(pair)), bitcast(Type::Float, highWord(pair))};
}

Value interpolate(const Call& call, const Points& points, const Position& position) {
  if (!call.environment().settings().highInterpolation) {
    const auto [left, right] = points.pairAt(position.index);
    return left + position.fraction * clamp(right - left, -FLT_MAX, FLT_MAX);
  }

  std::vector<Value> around;
  for (int32_t first = 1 - kInterpolationReach; first < kInterpolationReach; first += 2) {
    const auto [one, next] = points.pairAt(position.index, first);
    around.insert(around.end(), {one, next});
  }
  // On a point the others have no weight, even if they are not finite. Where the curve overflows, the
  // straight line stands in.
  const Value left = around[kInterpolationReach - 1];
  const Value curve = bandLimited<Value>(around, position.fraction);
  const Value line = left * (1 - position.fraction) + around[kInterpolationReach] * position.fraction;
  return select(position.fraction == 0, left, select(abs(curve) <= FLT_MAX, curve, line));
}

Value interpolateInTable(const Call& call, const Points& table, Value index) {
  const Value fraction = select(inRange(index, table.length()), index - truncate(index), 0);
  const Position position{checkedIndex(index, table.length()), fraction};
  return call.environment().settings().highInterpolation ? interpolate(call, table, position)
                                                         : table.linearlyAt(position);
}

}  // namespace saol::library
