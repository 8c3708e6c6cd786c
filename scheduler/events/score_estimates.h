#pragma once

// Estimates from a score alone, before any code exists. They choose lanes and size progress bars, and never
// decide what is heard.

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formats/score/score.h"
#include "scheduler/events/names.h"

namespace saol {

/// About how many notes of each instrument sound at once. It guesses the order of events that are timed in
/// beats and in seconds, so an instrument that it does not list may still play.
std::map<std::string, uint32_t> peakPolyphony(std::span<const Score> scores, const OrchestraNames& names);

/// The time in seconds of the end line, or else of the last event or note end. It ignores `settempo`.
double estimateSeconds(std::span<const Score> scores);

}  // namespace saol
