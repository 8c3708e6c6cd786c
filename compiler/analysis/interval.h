#pragma once

// Interval arithmetic on the IR's Bools, Ints and Floats.

#include <limits>
#include <span>

#include "compiler/ir/ir.h"

namespace saol::ir {

/// The numbers that a value may be. False is 0 and true is 1. A denormal counts as 0.
struct Interval {
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();

  double low = -kInfinity;
  double high = kInfinity;
  bool isWhole = false;  ///< If it is finite.
  bool mayBeNaN = true;

  static Interval of(Type type);
  static Interval exactly(double number);

  bool isEmpty() const { return low > high && !mayBeNaN; }
  bool isFinite() const { return !mayBeNaN && low > -kInfinity && high < kInfinity; }
  bool is(double number) const { return !mayBeNaN && low == number && high == number; }
  /// Whether `0 <= x < length` for all of it.
  bool isIndexOf(double length) const { return isEmpty() || (!mayBeNaN && low >= 0 && high < length); }
};

Interval hull(const Interval& a, const Interval& b);
Interval intersection(const Interval& a, const Interval& b);

/// Whether `resultOf` can tell more than the type does.
bool hasIntervalRule(Op op);
/// What an instruction gives for operands in those intervals.
Interval resultOf(const Unit& unit, const Instruction& instruction, std::span<const Interval> operands);

/// What is left of each operand of a comparison or an InRange that is known to hold, or known not to.
void narrow(Op comparison, bool holds, Interval& left, Interval& right);

}  // namespace saol::ir
