#pragma once

#include <map>
#include <optional>
#include <string>

#include "compiler/ir/ir.h"

namespace saol::ir {

struct PlanOptions {
  /// The widest vector.
  uint32_t lanes = 1;
  /// Put notes in lanes wherever there may be two, and not only where that is cheaper.
  bool preferNoteLanes = false;
  /// The most notes at once by instrument, where the score tells.
  std::optional<std::map<std::string, uint32_t>> polyphony;
  std::string symbolPrefix;
  /// Without it the code stays as it was lowered, which gives tests something to hold each transform against.
  bool optimise = true;
};

/// Optimises a lowered orchestra, chooses each unit's lanes, lays out its notes and completes the descriptor.
/// Throws LimitError.
void prepare(Orchestra& orchestra, const PlanOptions& options);

}  // namespace saol::ir
