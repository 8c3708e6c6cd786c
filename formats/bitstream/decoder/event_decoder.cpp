#include "formats/bitstream/decoder/event_decoder.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "formats/bitstream/element_reader.h"
#include "formats/bitstream/spelling.h"
#include "formats/midi/messages.h"
#include "support/diagnostics.h"
#include "support/overloaded.h"
#include "support/rate.h"

namespace saol::streams {
namespace {

/// The orchestra's own rate is not known yet, so beats are placed as finely as any could.
constexpr double kMaxControlRate = kMaxSampleRate;
/// The 1999 text has this token for `destroy`; COR1 1.36 withdrew it.
constexpr uint8_t kOldDestroyToken = 0x7F;

std::optional<double> earliestBeat(const bitstream::AccessUnit& unit) {
  std::optional<double> earliest;
  for (const bitstream::Event& event : unit.events) {
    const auto* line = std::get_if<bitstream::ScoreLine>(&event);
    if (line && line->time && (!earliest || *line->time < *earliest)) earliest = *line->time;
  }
  return earliest;
}

}  // namespace

void warnOfCut(const std::string& cut, const std::string& origin, Diagnostics& diagnostics) {
  diagnostics.warning(SourcePlace{origin}, cut + "; what is whole is used");
}

EventDecoder::EventDecoder(bitstream::Configuration& configuration, std::string origin)
    : origin_(std::move(origin)), names_(configuration.names), tempo_(kMaxControlRate) {
  for (bitstream::SampleChunk& chunk : configuration.samples) store(std::move(chunk));
  configuration.samples.clear();
}

std::shared_ptr<const Sample> EventDecoder::sound(const std::string& name) const {
  const auto found = sounds_.find(name);
  return found == sounds_.end() ? nullptr : found->second;
}

void EventDecoder::followTempo(const Score& score) {
  for (const ScoreEvent& event : score.events) tempo_.add(event);
}

Score EventDecoder::decodeScore(const std::vector<bitstream::ScoreLine>& lines) {
  Score score{origin_};
  score.events.reserve(lines.size());
  for (const bitstream::ScoreLine& line : lines) score.events.push_back(decode(line));
  followTempo(score);
  return score;
}

void EventDecoder::decodeUnit(bitstream::AccessUnit unit, UnitTiming timing, Score& into) {
  const auto add = [&](ScoreEvent event) {
    if (!event.time || timing == UnitTiming::Strict) event.arrival = unit.seconds;
    if (timing == UnitTiming::Loose) tempo_.add(event);
    into.events.push_back(std::move(event));
  };

  // Samples come first (5.7.3.2), and serve even those lines of their unit that are timed before it.
  std::optional<double> sampleBeat;
  if (timing == UnitTiming::Loose) {
    const double unitBeat = tempo_.beatAt(tempo_.cycleOfSeconds(unit.seconds));
    if (const std::optional<double> beat = earliestBeat(unit); beat && *beat < unitBeat) sampleBeat = beat;
  }
  for (bitstream::Event& event : unit.events) {
    if (auto* chunk = std::get_if<bitstream::SampleChunk>(&event))
      add({store(std::move(*chunk)), sampleBeat});
  }

  std::vector<ScoreEvent> events;
  for (const bitstream::Event& event : unit.events) {
    if (const auto* line = std::get_if<bitstream::ScoreLine>(&event)) events.push_back(decode(*line));
    if (const auto* messages = std::get_if<bitstream::MidiMessages>(&event)) {
      std::ranges::move(midi_.parse(messages->bytes), std::back_inserter(events));
    }
  }
  if (timing == UnitTiming::Loose) events = withKeysLiftedFirst(std::move(events));
  for (ScoreEvent& event : events) add(std::move(event));
}

/// sfront writes a period's note-ons ahead of its note-offs, even where a key is lifted and struck again. In
/// that order the note-off would end the new note with the old one (5.14.3.2.4).
std::vector<ScoreEvent> EventDecoder::withKeysLiftedFirst(std::vector<ScoreEvent> events) {
  const Keys heldBefore = heldKeys_;
  Keys struck;
  Keys lifted;
  std::vector<ScoreEvent> first;
  std::vector<ScoreEvent> others;
  for (ScoreEvent& event : events) {
    const auto* midi = std::get_if<MidiEvent>(&event.body);
    const midi::Message message = midi ? messageOf(*midi) : midi::Message{};
    const size_t key = message.channel() * kKeysPerChannel + message.data1;
    bool goesFirst = false;
    if (message.command() == midi::Command::NoteOn) {
      heldKeys_[key] = struck[key] = true;
    } else if (message.command() == midi::Command::NoteOff) {
      goesFirst = heldBefore[key] && struck[key] && !lifted[key];
      heldKeys_[key] = goesFirst;
      lifted[key] = true;
    }
    (goesFirst ? first : others).push_back(std::move(event));
  }
  std::ranges::move(others, std::back_inserter(first));
  return first;
}

Score EventDecoder::decodeUnit(std::span<const uint8_t> bytes) {
  Score score{origin_};
  if (bytes.empty()) return score;
  BitReader bits(bytes);
  decodeUnit({0, bitstream::readEvents(bits, {origin_})}, UnitTiming::Strict, score);
  return score;
}

SampleEvent EventDecoder::store(bitstream::SampleChunk chunk) {
  const bitstream::SampleChunk::Loop loop = chunk.loop.value_or(bitstream::SampleChunk::Loop{});
  SampleEvent event{names_(chunk.name), std::make_shared<const Sample>(
                                            Sample{.points = std::move(chunk.values),
                                                   .sampleRate = static_cast<float>(chunk.rate.value_or(0)),
                                                   .loopStart = static_cast<float>(loop.start),
                                                   .loopEnd = static_cast<float>(loop.end),
                                                   .baseFrequency = chunk.baseFrequency.value_or(0)})};
  sounds_[event.name] = event.sound;
  return event;
}

ScoreEvent EventDecoder::decode(const bitstream::ScoreLine& line) const {
  ScoreEvent event{.time = line.time, .highPriority = line.highPriority, .useIfLate = line.useIfLate};
  const auto takeLabel = [&](std::optional<bitstream::Symbol> label) {
    if (label) event.label = names_(*label);
  };
  event.body = std::visit(
      Overloaded{
          [&](const bitstream::NoteLine& note) -> EventBody {
            takeLabel(note.label);
            return NoteEvent{names_(note.instrument), note.duration, note.pfields};
          },
          [&](const bitstream::ControlLine& control) -> EventBody {
            takeLabel(control.label);
            return ControlEvent{names_(control.variable), control.value};
          },
          [&](const bitstream::TableLine& table) -> EventBody { return decode(table); },
          [](const bitstream::TempoLine& tempo) -> EventBody { return TempoEvent{tempo.beatsPerMinute}; },
          [](const bitstream::EndLine&) -> EventBody { return EndEvent{}; }},
      line.event);
  return event;
}

TableEvent EventDecoder::decode(const bitstream::TableLine& line) const {
  TableEvent table{names_(line.table)};
  if (!line.generator || line.generator == kOldDestroyToken) return table;
  const auto fail = [&](const std::string& cause) {
    throw InputError(origin_, fmt::format("a score line for table '{}' {}", table.table, cause));
  };

  table.generator = generatorNamed(spellingOf(*line.generator));
  if (!table.generator)
    fail(fmt::format("has token 0x{:02X}, which is no generator [5.A.2]", *line.generator));
  if (line.arguments.empty()) fail("gives no size [5.11.6]");
  table.arguments = line.arguments;
  for (const bitstream::Symbol source : line.sources) table.sources.push_back(names_(source));
  if (table.generator != Generator::Sample) return table;

  if (!line.sample) fail("takes its sound from an MPEG-4 scene, which this decoder does not have [5.10.2]");
  if (table.arguments.size() > 1) table.arguments.erase(table.arguments.begin() + 1);  // COR1 1.1
  table.sample = SampleReference{names_(*line.sample), false, {origin_}};
  table.sound = sound(table.sample->name);
  return table;
}

}  // namespace saol::streams
