#pragma once

#include <bitset>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "formats/bitstream/containers/stream_file.h"
#include "formats/bitstream/symbols.h"
#include "formats/score/midi_score.h"
#include "formats/score/score.h"
#include "formats/score/tempo_map.h"
#include "runtime/tables/sample.h"

namespace saol::streams {

/// What the time of an access unit says of the score lines in it that have a time of their own.
enum class UnitTiming : uint8_t {
  /// They arrive then, and may be late (5.7.3.3.8).
  Strict,
  /// Nothing: sfront stamps the units of a raw stream up to a control period after their lines.
  Loose,
};

inline UnitTiming timingOf(const bitstream::StreamFile& file) {
  return file.track ? UnitTiming::Strict : UnitTiming::Loose;
}

/// `cut` is what the reader said of a stream that ends inside an access unit.
void warnOfCut(const std::string& cut, const std::string& origin, Diagnostics& diagnostics);

/// Turns the score lines, MIDI messages and samples of one stream into the scheduler's events (5.7.3.2).
/// It keeps the latest sound of each name and nothing else that is past. Throws InputError.
class EventDecoder {
 public:
  /// Takes the samples of `configuration`.
  EventDecoder(bitstream::Configuration& configuration, std::string origin);

  const SymbolNames& names() const { return names_; }
  /// The sound that a name stands for after the units so far, or null.
  std::shared_ptr<const Sample> sound(const std::string& name) const;
  const std::map<std::string, std::shared_ptr<const Sample>>& sounds() const { return sounds_; }

  /// Makes the tempo changes of a score known, which place the samples of loosely timed units.
  void followTempo(const Score& score);

  Score decodeScore(const std::vector<bitstream::ScoreLine>& lines);
  /// Units must come in their order.
  void decodeUnit(bitstream::AccessUnit unit, UnitTiming timing, Score& into);
  /// The same for the bytes of one unit, as a demultiplexer hands them over. Its events arrive when they are
  /// sent to the performance.
  Score decodeUnit(std::span<const uint8_t> bytes);

 private:
  static constexpr size_t kKeysPerChannel = 128;
  using Keys = std::bitset<16 * kKeysPerChannel>;

  std::vector<ScoreEvent> withKeysLiftedFirst(std::vector<ScoreEvent> events);
  SampleEvent store(bitstream::SampleChunk chunk);
  ScoreEvent decode(const bitstream::ScoreLine& line) const;
  TableEvent decode(const bitstream::TableLine& line) const;

  std::string origin_;
  SymbolNames names_;
  std::map<std::string, std::shared_ptr<const Sample>> sounds_;
  MidiByteParser midi_{MidiSource::Stream};
  Keys heldKeys_;
  TempoMap tempo_;
};

}  // namespace saol::streams
