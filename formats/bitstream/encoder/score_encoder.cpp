#include "formats/bitstream/encoder/score_encoder.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "formats/bitstream/element_writer.h"
#include "formats/bitstream/spelling.h"
#include "formats/midi/messages.h"
#include "formats/sound/pcm.h"
#include "support/overloaded.h"
#include "support/stable_sort.h"

namespace saol::streams {
namespace {

bitstream::SampleChunk chunkOf(const Sample& sample, bitstream::Symbol name) {
  bitstream::SampleChunk chunk{
      .name = name, .isFloat = !fitsSixteenBits(sample.points), .values = sample.points};
  if (sample.sampleRate > 0) chunk.rate = static_cast<uint32_t>(sample.sampleRate);
  if (sample.loopStart > 0 || sample.loopEnd > 0) {
    chunk.loop = {static_cast<uint32_t>(sample.loopStart), static_cast<uint32_t>(sample.loopEnd)};
  }
  if (sample.baseFrequency != 0) chunk.baseFrequency = sample.baseFrequency;
  bitstream::checkFits(chunk);
  return chunk;
}

bitstream::MidiMessages bytesOf(const MidiEvent& event) {
  bitstream::Blob bytes = {event.status};
  if (event.status == midi::kSystemExclusive) {
    bytes.insert(bytes.end(), event.exclusive.begin(), event.exclusive.end());
    bytes.push_back(midi::kEndOfExclusive);
  } else {
    bytes.push_back(event.data1);
    if (midi::dataLengthOf(event.status) > 1) bytes.push_back(event.data2);
  }
  return {std::move(bytes)};
}

bool isOfMidiFile(const Score& score) {
  return std::ranges::any_of(score.events, [](const ScoreEvent& event) {
    const auto* midi = std::get_if<MidiEvent>(&event.body);
    return midi && midi->source == MidiSource::File;
  });
}

struct Delivery {
  const ScoreEvent* event;
  std::optional<double> seconds;  ///< The time of its access unit. None for the configuration.
};

/// Says where each event goes: first those of the configuration, then the others by their units' times.
std::vector<Delivery> planDeliveries(std::span<const Score> scores, const ScoreEncoder::Layout& layout) {
  // Over one period, so that no decoder's rounding makes a line late.
  constexpr double kLeadPeriods = 1.5;

  TempoMap tempo(layout.controlRate);
  std::vector<Delivery> deliveries;
  for (const Score& score : scores) {
    const bool isKeptWhole = isOfMidiFile(score);
    for (const ScoreEvent& event : score.events) {
      tempo.add(event);
      if (!isKeptWhole) deliveries.push_back({&event, event.arrival});
    }
  }

  std::vector<Delivery*> timed;
  for (Delivery& delivery : deliveries) {
    const bool needsUnit = layout.streamed || std::holds_alternative<SampleEvent>(delivery.event->body);
    if (needsUnit && !delivery.seconds && delivery.event->time) timed.push_back(&delivery);
  }
  stableSort(timed, [](const Delivery* delivery) { return static_cast<float>(*delivery->event->time); });
  for (Delivery* delivery : timed) {
    const auto cycle = static_cast<double>(tempo.cycleOfBeat(static_cast<float>(*delivery->event->time)));
    // The first unit is at 0, where the track of an ISO file starts.
    const bool isAtStart = !layout.tempoIsKnown || (layout.streamed && delivery == timed.front());
    delivery->seconds = isAtStart ? 0 : std::max(0.0, tempo.secondsAt(cycle - kLeadPeriods));
  }
  stableSort(deliveries, &Delivery::seconds);
  return deliveries;
}

}  // namespace

void reportingFaults(SourceRange where, Diagnostics& diagnostics, const std::function<void()>& encode) {
  try {
    encode();
  } catch (const bitstream::DoesNotFit& error) {
    diagnostics.error(where, error.what());
  } catch (const InputError& error) {
    diagnostics.error(where, fmt::format("{}: {}", error.file(), error.what()));
  }
}

bitstream::Symbol SampleEncoder::symbolOf(const SampleReference& reference) {
  if (!reference.isFile) return symbolOfName(reference);
  const std::shared_ptr<const Sample> sample = load_(reference);
  if (const auto known = files_.find(sample); known != files_.end()) return known->second;
  new_.push_back(chunkOf(*sample, symbols_.fresh(std::filesystem::path(reference.name).stem())));
  return files_[sample] = new_.back().name;
}

bitstream::Symbol SampleEncoder::symbolOfName(const SampleReference& reference) {
  const bitstream::Symbol symbol = symbols_.numberOf(reference.name);
  if (!named_.insert(symbol).second) return symbol;
  try {
    new_.push_back(chunkOf(*load_(reference), symbol));
  } catch (const InputError&) {
    return symbol;  // The sound may come in an access unit, or from the host.
  }
  return symbol;
}

void ScoreEncoder::encode(std::span<const Score> scores, const Layout& layout, bitstream::Stream& stream) {
  bitstream::Configuration& content = stream.configuration;
  content.samples = samples_.takeNew();
  for (const Delivery& delivery : planDeliveries(scores, layout)) {
    reportingFaults(delivery.event->where, diagnostics_, [&] {
      bitstream::Event event = encode(*delivery.event);
      bitstream::checkFits(event);
      if (!delivery.seconds) {
        std::ranges::move(samples_.takeNew(), std::back_inserter(content.samples));
        content.score.push_back(std::get<bitstream::ScoreLine>(std::move(event)));
        return;
      }
      if (stream.units.empty() || stream.units.back().seconds < *delivery.seconds) {
        stream.units.push_back({*delivery.seconds});
      }
      std::vector<bitstream::Event>& events = stream.units.back().events;
      std::ranges::move(samples_.takeNew(), std::back_inserter(events));
      events.push_back(std::move(event));
    });
  }
}

bitstream::Event ScoreEncoder::encode(const ScoreEvent& event) {
  std::optional<bitstream::Symbol> label;
  if (!event.label.empty()) label = symbols_.numberOf(event.label);
  const auto line = [&](auto body) -> bitstream::Event {
    return bitstream::ScoreLine{std::move(body), event.time, event.useIfLate, event.highPriority};
  };
  return std::visit(
      Overloaded{[&](const NoteEvent& note) {
                   return line(bitstream::NoteLine{label, symbols_.numberOf(note.instrument),
                                                   static_cast<float>(note.duration), note.pfields});
                 },
                 [&](const ControlEvent& control) {
                   return line(
                       bitstream::ControlLine{label, symbols_.numberOf(control.variable), control.value});
                 },
                 [&](const TableEvent& table) { return line(encode(table)); },
                 [&](const TempoEvent& tempo) {
                   return line(bitstream::TempoLine{static_cast<float>(tempo.beatsPerMinute)});
                 },
                 [&](const EndEvent&) { return line(bitstream::EndLine{}); },
                 [](const MidiEvent& midi) -> bitstream::Event { return bytesOf(midi); },
                 [&](const SampleEvent& sample) -> bitstream::Event {
                   return chunkOf(*sample.sound, symbols_.numberOf(sample.name));
                 }},
      event.body);
}

bitstream::TableLine ScoreEncoder::encode(const TableEvent& table) {
  bitstream::TableLine line{.table = symbols_.numberOf(table.table), .arguments = table.arguments};
  if (table.generator) line.generator = codeOf(*table.generator);
  for (const std::string& source : table.sources) line.sources.push_back(symbols_.numberOf(source));
  if (table.sample) {
    line.sample = samples_.symbolOf(*table.sample);
    line.arguments.insert(line.arguments.begin() + 1, 0);  // COR1 1.1
  }
  return line;
}

}  // namespace saol::streams
