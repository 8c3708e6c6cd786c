#pragma once

// Indexes as linear functions of induction variables.

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "compiler/ir/ir.h"

namespace saol::ir {

/// Floats hold every whole number up to this.
inline constexpr double kMaxExactFloat = 0x1p24;

/// `constant + sum of coefficient * symbol`. A symbol is an induction variable or a loop-invariant value.
///
/// SAOL counts in floats, so a value equals its form only if every symbol is whole and at most `exactUpTo()`
/// in size, and every one of `checks` passes. Whoever relies on the form proves that, or tests it at run
/// time.
struct Affine {
  std::map<ValueId, int64_t> terms;
  int64_t constant = 0;
  /// What it gains from one iteration to the next.
  int64_t stride = 0;
  /// The Index instructions on the way.
  std::vector<ValueId> checks;
  /// Without floats, it equals its form as far as integers that wrap do.
  bool usesFloats = false;
  /// No number on the way is larger than `gain` times the largest symbol, plus `bias`.
  double gain = 0, bias = 0;

  double exactUpTo() const { return (kMaxExactFloat - bias) / std::max(gain, 1.0); }
};

/// A value that the form is written in: it equals `symbol + offset`, and gains `step` in each iteration.
struct AffineLeaf {
  ValueId symbol;
  int64_t step = 0;
  int64_t offset = 0;
};

/// The form of an Int or a Float. `leafOf` gives nothing for a value that is to be taken apart further.
std::optional<Affine> affineOf(const Unit& unit, ValueId id,
                               const std::function<std::optional<AffineLeaf>(ValueId)>& leafOf);

}  // namespace saol::ir
