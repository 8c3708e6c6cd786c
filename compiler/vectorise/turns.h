#pragma once

#include <map>
#include <optional>
#include <set>

#include "compiler/analysis/analysis.h"

namespace saol::ir {

/// How the turns of `while (counter < bound) { ...; counter = counter + 1; }` run side by side in lanes.
struct TurnPlan {
  ValueId counter;  ///< Its Load in the test.
  ValueId bound;
  /// Each turn sets these before it reads them.
  std::set<SlotId> privates;
  /// For `sum = sum + term`: the term, by the Store. The terms are still added in their order.
  std::map<ValueId, ValueId> sums;
  /// The Stores of the counter, and the Loads and additions of sums.
  std::set<ValueId> leftOut;
  /// Each turn writes these at the counter plus this. A read from before there needs an earlier turn's
  /// result, so it sends the loop back to single turns; no read comes after a write.
  std::map<RegionId, int32_t> writeOffsets;
  Variance variance;
};

/// Nothing where a turn may depend on an earlier one, or where lanes would not pay for their code.
std::optional<TurnPlan> planTurns(const Unit& unit, ValueId loop, Rate pass);

/// The number of turns of a loop, as far as its test tells.
std::optional<double> likelyTurns(const Unit& unit, const Instruction& loop);

}  // namespace saol::ir
