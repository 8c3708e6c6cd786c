#pragma once

// What can be said of a score from the orchestra's names alone, before any code exists.

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <set>
#include "formats/score/score.h"
#include "support/diagnostics.h"

namespace saol {

struct OrchestraNames {
  struct Instrument {
    std::string name;
    std::vector<uint32_t> presets;
    std::optional<uint32_t> draftChannel;
  };

  std::vector<Instrument> instruments;
  std::vector<std::string> globals;
};

/// Reports notes of unknown instruments (5.11.3), and warns of control lines that can have no effect.
void checkScore(const Score& score, const OrchestraNames& names, Diagnostics& diagnostics);

/// Every instrument that these events can start, in whatever order and at whatever tempo they act. It may
/// name more, but never fewer, so code for the others can be left out.
std::set<std::string> playableInstruments(std::span<const Score> scores, const OrchestraNames& names);

/// About how many notes of each instrument sound at once. It guesses the order of events that are timed in
/// beats and in seconds, so an instrument that it does not list may still play.
std::map<std::string, uint32_t> peakPolyphony(std::span<const Score> scores, const OrchestraNames& names);

/// The time in seconds of the end line, or else of the last event or note end. It ignores `settempo`.
double estimateSeconds(std::span<const Score> scores);

}  // namespace saol
