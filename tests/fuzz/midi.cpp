#include "formats/midi/file.h"
#include "formats/score/midi_score.h"
#include "scheduler/events/playable.h"
#include "scheduler/events/score_estimates.h"
#include "tests/fuzz/targets.h"

namespace saol {

void fuzzMidi(Bytes input, SourceManager& /*sources*/, Diagnostics& diagnostics) {
  MidiByteParser(MidiSource::Stream).parse(input);

  const MidiFile file = readMidiFile(input, "input", diagnostics);
  require(file.endBeat >= 0, "a file has a length");
  const Score score = scoreOf(file, "input");
  for (const ScoreEvent& event : score.events) {
    const auto* message = std::get_if<MidiEvent>(&event.body);
    require(!message || (message->data1 < 128 && message->data2 < 128), "data bytes have seven bits");
  }
  const OrchestraNames names{.instruments = {{"piano", {0, 1}}, {"organ", {2, 130}}}};
  const std::set<std::string> playable = playableInstruments({&score, 1}, names);
  for (const auto& [instrument, notes] : peakPolyphony({&score, 1}, names)) {
    require(playable.contains(instrument), "what is estimated to play is playable");
  }
  estimateSeconds({&score, 1});
}

}  // namespace saol
