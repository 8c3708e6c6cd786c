#pragma once

// How many iterations or frames lie between two accesses to the same element.

#include <optional>

#include "compiler/analysis/affine.h"
#include "compiler/analysis/ranges.h"

namespace saol::ir {

struct Distance {
  enum class Kind {
    Independent,  ///< They never meet.
    Constant,
    Invariant,  ///< The same in all iterations, but known only at run time.
    Unknown,
  };
  Kind kind = Kind::Unknown;
  int64_t iterations = 0;
};

/// How many iterations after `second` has touched an element `first` touches it, if both indexes equal their
/// forms. An access that moves has distance 0 from itself.
Distance distanceBetween(const Affine& first, const Affine& second);

/// Whether the index of an access to a slot equals its form, with no test at run time.
bool isProvedExact(const Affine& index, const Ranges& ranges);

/// For a RingStep or a Timer: whether it is likely to come round in fewer frames than that. A ring's length
/// is the distance from a write to the read that sees it.
bool isLikelyShorterThan(const Unit& unit, const Instruction& counter, uint32_t frames);

}  // namespace saol::ir
