#pragma once

#include <set>
#include <span>
#include <string>

#include "formats/score/score.h"
#include "scheduler/events/names.h"

namespace saol {

/// Every instrument that these events can start, in whatever order and at whatever tempo they act. It may
/// name more, but never fewer, so code for the others can be left out.
std::set<std::string> playableInstruments(std::span<const Score> scores, const OrchestraNames& names);

}  // namespace saol
