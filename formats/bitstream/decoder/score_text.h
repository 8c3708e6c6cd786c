#pragma once

#include <string>

#include "formats/score/score.h"
#include "support/source.h"

namespace saol::streams {

/// An event as a line of SASL (5.11.2), without its line end. Empty for MIDI and samples, which have none.
std::string spellScoreLine(const ScoreEvent& event);

/// Writes the lines of `score` into a new source and points each event at its own, for messages to show.
void attachText(Score& score, SourceManager& sources);

}  // namespace saol::streams
