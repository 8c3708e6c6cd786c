#pragma once

// The passes between lowering and the vectoriser. None changes a sample. pipeline.cpp has their order.

#include "compiler/ir/pass.h"

namespace saol::ir {

/// Folds constants, also from the i-pass into the others, and reuses values that are known already.
extern const Pass kSimplify;

/// Unrolls short loops whose trip count is a constant.
extern const Pass kUnroll;

extern const Pass kRemoveDeadCode;

/// Makes single variables of arrays that only have constant indexes.
extern const Pass kSplitArrays;

/// Makes temporaries of the variables that every pass writes before it reads them.
extern const Pass kPrivatise;

/// Move Once blocks to the end of the next slower pass, where that changes nothing: from the a-pass, and from
/// the k-pass.
extern const Pass kSplitAudioRate, kSplitControlRate;

/// Replaces each Once that is reached once in its epoch at most with its block.
extern const Pass kInlineOnce;

/// Removes the index checks, roundings and comparisons that ranges decide, and gives each access the
/// strongest reason that can be proved.
extern const Pass kRemoveChecks;

/// Loop-invariant code motion: out of the frames into the prologue, and out of each loop.
extern const Pass kHoistInvariants;

/// Gives each slot its cells. Throws LimitError.
extern const Pass kLayOut;

}  // namespace saol::ir
