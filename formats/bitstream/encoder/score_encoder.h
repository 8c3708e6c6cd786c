#pragma once

#include <functional>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "formats/bitstream/elements.h"
#include "formats/bitstream/symbols.h"
#include "formats/score/score.h"
#include "formats/score/tempo_map.h"
#include "runtime/tables/sample.h"
#include "support/diagnostics.h"

namespace saol::streams {

/// Runs `encode`. Where that throws an InputError or DoesNotFit, it is reported at `where`.
void reportingFaults(SourceRange where, Diagnostics& diagnostics, const std::function<void()>& encode);

/// Gives each sound that the sources name a symbol, and hands its chunk out once.
class SampleEncoder {
 public:
  SampleEncoder(SampleLoader load, SymbolNumbers& symbols) : load_(std::move(load)), symbols_(symbols) {}

  /// Throws InputError where a file cannot be read, and bitstream::DoesNotFit.
  bitstream::Symbol symbolOf(const SampleReference& reference);

  /// The chunks of the sounds that have been named since the last call.
  std::vector<bitstream::SampleChunk> takeNew() { return std::exchange(new_, {}); }

 private:
  bitstream::Symbol symbolOfName(const SampleReference& reference);

  SampleLoader load_;
  SymbolNumbers& symbols_;
  std::map<std::shared_ptr<const Sample>, bitstream::Symbol> files_;
  std::set<bitstream::Symbol> named_;
  std::vector<bitstream::SampleChunk> new_;
};

/// Tokenises scores (5.12.3). A line that a bitstream cannot hold is reported and left out.
class ScoreEncoder {
 public:
  ScoreEncoder(SymbolNumbers& symbols, SampleEncoder& samples, Diagnostics& diagnostics)
      : symbols_(symbols), samples_(samples), diagnostics_(diagnostics) {}

  struct Layout {
    /// Lines go into access units, each sample with the first line that needs it. A unit is stamped a little
    /// ahead of the control period in which its lines act.
    bool streamed = false;
    /// False where the orchestra changes the tempo: only the start is then early enough for any line.
    bool tempoIsKnown = true;
    uint32_t controlRate = 0;
  };

  /// Adds the lines and all samples to `stream`. The events of MIDI files only lend their tempo. Those that
  /// came in access units go into units again.
  void encode(std::span<const Score> scores, const Layout& layout, bitstream::Stream& stream);

 private:
  bitstream::Event encode(const ScoreEvent& event);
  bitstream::TableLine encode(const TableEvent& table);

  SymbolNumbers& symbols_;
  SampleEncoder& samples_;
  Diagnostics& diagnostics_;
};

}  // namespace saol::streams
