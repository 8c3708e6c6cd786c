#pragma once

// The run-time checks of a vectorised loop, and the code that works out how many iterations pass them.

#include <map>
#include <vector>

#include "compiler/analysis/loops.h"

namespace saol::ir {

/// What the vector code of a loop takes for granted.
struct LoopAssumptions {
  /// `0 <= index < length` in every iteration.
  struct InRange {
    Affine index;
    ValueId length;
  };
  /// Of two accesses with one stride, the later in the body touches nothing that the earlier does in a later
  /// iteration of the same vector.
  struct SafeDistance {
    Affine earlier, later;
  };

  /// Each of these symbols is whole, and at most this in size.
  std::map<ValueId, double> magnitudes;
  std::vector<InRange> inRange;
  std::vector<SafeDistance> distances;

  /// Assumes that a value equals its form.
  void requireExact(const Affine& form);
};

/// Fills in the setup and the iterations of the loop's plan, and the first index of each access in `rows`.
/// The loop has an exit test.
void buildSetup(Unit& unit, const Loop& loop, const LoopAssumptions& assumptions,
                const std::map<ValueId, Affine>& rows);

}  // namespace saol::ir
