#pragma once

#include "compiler/library/kernel.h"
#include "runtime/abi/band_limited.h"

namespace saol::library {

/// A place between two points.
struct Position {
  Value index;     ///< An Int.
  Value fraction;  ///< From 0 to 1.

  /// From a Long with 32 bits on each side of the binary point.
  static Position ofFixedPoint(Value position);
  /// From a Float that is not negative and fits an Int.
  static Position ofFloat(Value position);
};

/// The floats of a table or of a buffer, as something to read between.
class Points {
 public:
  /// An index is from 0 to the length. Unless it is a checked index, the kernel has to see to that.
  explicit Points(const TableHandle& table);
  /// Index 0 is point `first` of the call's buffer.
  Points(const Call& call, Value buffer, int32_t first = 0);

  /// Of a table.
  Value length() const { return length_.value(); }

  Value at(Value index) const { return read(Type::Float, index, 0); }
  /// Points `index + offset` and the next in one access, which halves the cost of interpolation in lanes.
  std::pair<Value, Value> pairAt(Value index, int32_t offset = 0) const;
  /// Exact, whatever the size of the points.
  Value linearlyAt(const Position& position) const;

 private:
  Value read(Type type, Value index, int32_t offset) const;

  Value data_;
  std::optional<Value> length_;
  ir::Memory memory_;
  int32_t first_ = 0;
};

/// The two Floats in a Long.
std::pair<Value, Value> floatsIn(Value pair);

/// The value at `position`, at the quality that the orchestra asks for (5.8.5.2.5), for an oscillator.
/// Between two points whose difference overflows it is finite but not exact, which spares its loop a branch.
Value interpolate(const Call& call, const Points& points, const Position& position);
/// The same, always exact, for a Float index into a table. Outside the table, and at its length, it gives
/// point 0.
Value interpolateInTable(const Call& call, const Points& table, Value index);

}  // namespace saol::library
