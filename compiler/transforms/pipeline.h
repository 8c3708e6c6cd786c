#pragma once

#include <map>
#include <optional>
#include <string>

#include "compiler/ir/pass.h"

namespace saol::ir {

/// What PassContext::observer is told of a unit before any pass has run.
inline constexpr std::string_view kLowering = "lower";

/// Null where there is none of that name.
const Pass* findPass(std::string_view name);
/// In the order in which they first run, with commas between.
std::string passNames();

/// For PassContext::observer. Throws InvalidIr, which names the pass.
void verifyAfter(std::string_view pass, const Unit& unit);

struct PipelineOptions {
  /// Without it the code stays as it was lowered, which gives tests something to hold each transform against.
  bool optimise = true;
  /// An estimate of the most notes at once by instrument, where the score tells.
  std::optional<std::map<std::string, uint32_t>> polyphony;
  std::string symbolPrefix;
};

/// Optimises a lowered orchestra, lays out its notes, plans its vectors and completes the descriptor.
/// Throws LimitError.
void runPipeline(Orchestra& orchestra, const PipelineOptions& options, PassContext& context);

}  // namespace saol::ir
