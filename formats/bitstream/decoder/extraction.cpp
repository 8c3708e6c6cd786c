#include "formats/bitstream/decoder/extraction.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <ranges>
#include <set>

#include "formats/bitstream/decoder/detokenizer.h"
#include "formats/bitstream/decoder/event_decoder.h"
#include "formats/bitstream/decoder/score_text.h"
#include "formats/bitstream/spelling.h"
#include "formats/midi/file.h"
#include "formats/midi/file_writer.h"
#include "formats/sound/wav_writer.h"
#include "support/stable_sort.h"

namespace saol::streams {
namespace {

using bitstream::Blob;

template <class Body>
bool holds(const ScoreEvent& event) {
  return std::holds_alternative<Body>(event.body);
}

std::string lowerCase(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

/// Gives each event the beat at which it acts, and drops those that come too late (5.7.3.3.8).
void placeInBeats(std::vector<ScoreEvent>& events, TempoMap& tempo) {
  for (const ScoreEvent& event : events) {
    if (event.time && !event.arrival) tempo.add(event);
  }
  std::vector<ScoreEvent> placed;
  for (ScoreEvent& event : events) {
    if (event.arrival || !event.time) {
      const Cycle arrival = tempo.cycleOfSeconds(event.arrival.value_or(0));
      const double now = tempo.beatAt(arrival);
      const bool isLate =
          event.time && arrival > 0 && *event.time < now && tempo.cycleOfBeat(*event.time) < arrival;
      if (isLate && !event.useIfLate) continue;
      if (isLate || !event.time) event.time = now;
      tempo.add(event);
    }
    placed.push_back(std::move(event));
  }
  events = std::move(placed);
}

class Extractor {
 public:
  Extractor(bitstream::StreamFile file, Rates rates, const std::string& origin, const std::string& stem,
            Diagnostics& diagnostics)
      : file_(std::move(file)), rates_(rates), origin_(origin), stem_(stem), diagnostics_(diagnostics) {}

  std::vector<SourceFile> run() && {
    if (file_.cut) warnOfCut(*file_.cut, origin_, diagnostics_);
    bitstream::Configuration& content = file_.stream.configuration;
    EventDecoder decoder(content, origin_);
    for (const auto& [name, sound] : decoder.sounds()) addSample({name, sound});

    std::vector<ScoreEvent> events = decodeEvents(decoder);
    addStreamedSamples(events);
    stableSort(events, [](const ScoreEvent& event) { return *event.time; });
    if (!content.orchestras.empty()) addOrchestra(decoder.names());
    if (content.midiFile) add(stem_, "mid", std::move(*content.midiFile));
    addEvents(events);
    for (Blob& bank : content.banks) {
      const bool isSoundFont = bank.size() >= 12 && std::equal(bank.begin() + 8, bank.begin() + 12, "sfbk");
      add(stem_, isSoundFont ? "sf2" : "dls", std::move(bank));
    }
    return std::move(files_);
  }

 private:
  void warn(std::string text) { diagnostics_.warning(SourcePlace{origin_}, std::move(text)); }

  std::string add(const std::string& stem, std::string_view extension, Blob content) {
    // A name from the stream has no "-", so a numbered name can meet only another made from the same stem.
    const size_t count = ++nameCounts_[lowerCase(fmt::format("{}.{}", stem, extension))];
    std::string name =
        count == 1 ? fmt::format("{}.{}", stem, extension) : fmt::format("{}-{}.{}", stem, count, extension);
    files_.push_back({name, std::move(content)});
    return name;
  }

  void addText(std::string_view extension, const std::string& text) {
    add(stem_, extension, Blob(text.begin(), text.end()));
  }

  void addSample(const SampleEvent& sample) {
    if (soundFiles_.contains(sample.sound)) return;
    const std::string name = add(sample.name, "wav", writeWavFile(*sample.sound, rates_.sample));
    if (!fitsWavFile(*sample.sound))
      warn(fmt::format("{} cannot hold the loop or base frequency of its sample", name));
    soundFiles_[sample.sound] = name;
    if (!firstFiles_.emplace(sample.name, name).second) replaced_.insert(sample.name);
  }

  std::vector<ScoreEvent> decodeEvents(EventDecoder& decoder) {
    const bitstream::Configuration& content = file_.stream.configuration;
    TempoMap tempo(rates_.control);
    if (content.midiFile) {
      const Score midi = scoreOf(readMidiFile(*content.midiFile, origin_, diagnostics_), origin_);
      decoder.followTempo(midi);
      for (const ScoreEvent& event : midi.events) tempo.add(event);
    }
    Score score = decoder.decodeScore(content.score);
    for (bitstream::AccessUnit& unit : file_.stream.units) {
      decoder.decodeUnit(std::move(unit), timingOf(file_), score);
    }
    hasUntimedEvents_ = std::ranges::any_of(
        score.events, [](const ScoreEvent& event) { return !event.time && event.arrival > 0; });
    // General MIDI events run by their units' times alone, so their file can have a beat for each second.
    if (isMidiOnly())
      std::erase_if(score.events, [](const ScoreEvent& event) { return !holds<MidiEvent>(event); });
    placeInBeats(score.events, tempo);
    return std::move(score.events);
  }

  bool isMidiOnly() const {
    const bitstream::Configuration& content = file_.stream.configuration;
    return content.orchestras.empty() && content.score.empty() && !content.midiFile;
  }

  /// Points each table line at the file of the sound that it gets: its own, or one that is sent after the
  /// line and still arrives in time (5.5.2).
  void addStreamedSamples(std::vector<ScoreEvent>& events) {
    for (const ScoreEvent& event : events) {
      if (const auto* sample = std::get_if<SampleEvent>(&event.body)) addSample(*sample);
    }
    std::map<std::string, std::map<double, std::shared_ptr<const Sample>>> later;
    for (ScoreEvent& event : std::views::reverse(events)) {
      if (const auto* sample = std::get_if<SampleEvent>(&event.body))
        later[sample->name].emplace(*event.time, sample->sound);
      auto* table = std::get_if<TableEvent>(&event.body);
      if (!table || !table->sample) continue;
      const auto& arrivals = later[table->sample->name];
      const auto next = arrivals.upper_bound(*event.time);
      const std::shared_ptr<const Sample> sound =
          next == arrivals.begin() ? table->sound : std::prev(next)->second;
      if (sound) table->sample = {soundFiles_.at(sound), true};
    }
  }

  void addOrchestra(const SymbolNames& names) {
    const std::vector<bitstream::Orchestra>& orchestras = file_.stream.configuration.orchestras;
    addText("saol", detokenize(orchestras, names, firstFiles_).text);
    for (const bitstream::Orchestra& tokens : orchestras) {
      for (const bitstream::Token& token : tokens) {
        if (token.code == bitstream::Token::kSymbol && replaced_.erase(names(token.value)) > 0) {
          warn(fmt::format(
              "the stream replaces sample '{}' as it plays; the orchestra's text names only the first",
              names(token.value)));
        }
        if (spellingOf(token.code) == "settempo" && std::exchange(hasUntimedEvents_, false)) {
          warn("events that are timed in seconds are written in beats, without regard to 'settempo'");
        }
      }
    }
  }

  static std::vector<MidiFileEvent> midiMessagesIn(std::span<const ScoreEvent> events) {
    std::vector<MidiFileEvent> messages;
    for (const ScoreEvent& event : events) {
      if (const auto* message = std::get_if<MidiEvent>(&event.body))
        messages.push_back(
            {*event.time, message->status, message->data1, message->data2, message->exclusive});
    }
    return messages;
  }

  void addEvents(const std::vector<ScoreEvent>& events) {
    std::string text;
    for (const ScoreEvent& event : events) {
      if (const std::string line = spellScoreLine(event); !line.empty()) text += line + '\n';
    }
    if (const std::vector<MidiFileEvent> messages = midiMessagesIn(events); !messages.empty()) {
      if (const double last = messages.back().beat; !(last <= kLastMidiBeat)) {
        throw InputError(origin_,
                         fmt::format("a MIDI event at beat {:g} comes too late for a MIDI file", last));
      }
      // A MIDI file would bring a default of 120, which the stream does not have. A later line overrides
      // this.
      const bool needsTempo = !file_.stream.configuration.midiFile;
      if (needsTempo && !text.empty()) text.insert(0, "0 tempo 60\n");
      add(stem_, "mid", writeMidiFile(messages, needsTempo && text.empty()));
    }
    if (!text.empty()) addText("sasl", text);
  }

  bitstream::StreamFile file_;
  Rates rates_;
  const std::string& origin_;
  const std::string& stem_;
  Diagnostics& diagnostics_;

  std::vector<SourceFile> files_;
  std::map<std::string, size_t> nameCounts_;
  std::map<std::shared_ptr<const Sample>, std::string> soundFiles_;
  SampleFiles firstFiles_;
  std::set<std::string> replaced_;
  bool hasUntimedEvents_ = false;
};

}  // namespace

std::vector<SourceFile> extractSources(bitstream::StreamFile file, Rates rates, const std::string& origin,
                                       const std::string& stem, Diagnostics& diagnostics) {
  return Extractor(std::move(file), rates, origin, stem, diagnostics).run();
}

}  // namespace saol::streams
