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

/// The value at `position`, at the quality that the orchestra asks for (5.8.5.2.5).
Value interpolate(const Call& call, Value points, const Position& position, const ir::Memory& memory);
/// The same in a table, for an index from 0 to its length.
Value interpolate(const Call& call, const TableHandle& table, const Position& position);
/// The same for a Float from 0 to the table's length.
Value interpolateInTable(const Call& call, const TableHandle& table, Value index);

Value interpolateLinearly(Value points, const Position& position, const ir::Memory& memory);

}  // namespace saol::library
