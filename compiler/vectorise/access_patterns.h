#pragma once

// What the planners of frames and of loops share about the addresses of a vector's lanes.

#include <optional>

#include "compiler/analysis/uniformity.h"
#include "compiler/ir/pass.h"

namespace saol::ir {

/// Whether the lanes of an access reach different elements of one object.
bool movesThroughOneObject(const Instruction& access, const Uniformity& uniformity);

/// For an index that gains `stride` from lane to lane, if that spares a gather. Without `isCertain`, the
/// emitter tests it.
std::optional<Recipe> recipeForStride(int64_t stride, bool isCertain);

void countRecipe(Recipe recipe, PassContext& context);

}  // namespace saol::ir
