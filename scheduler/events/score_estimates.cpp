#include "scheduler/events/score_estimates.h"

#include <algorithm>
#include <limits>
#include <tuple>
#include <utility>

#include "formats/midi/channel_state.h"
#include "formats/midi/messages.h"
#include "formats/score/score_clock.h"

namespace saol {

using namespace scheduler;

namespace {

constexpr double kForever = std::numeric_limits<double>::infinity();

/// Beats and seconds are mixed where a stream has both, which is close enough for an estimate.
double roughTimeOf(const ScoreEvent& event) { return event.time.value_or(event.arrival.value_or(0)); }

template <class Body>
std::vector<const ScoreEvent*> inTimeOrder(std::span<const Score> scores) {
  std::vector<std::tuple<double, size_t, const ScoreEvent*>> sorted;
  for (const Score& score : scores) {
    for (const ScoreEvent& event : score.events) {
      if (std::holds_alternative<Body>(event.body))
        sorted.emplace_back(roughTimeOf(event), sorted.size(), &event);
    }
  }
  std::ranges::sort(sorted);
  std::vector<const ScoreEvent*> events;
  events.reserve(sorted.size());
  for (const auto& [time, order, event] : sorted) events.push_back(event);
  return events;
}

/// When the notes of each instrument start and end.
class Overlaps {
 public:
  void start(uint32_t instrument, double time) { changes_[instrument].emplace_back(time, +1); }
  void end(uint32_t instrument, double time) { changes_[instrument].emplace_back(time, -1); }

  /// A note that starts as another ends does not count as a second one.
  std::map<std::string, uint32_t> peaks(const OrchestraNames& names) {
    std::map<std::string, uint32_t> peaks;
    for (auto& [instrument, changes] : changes_) {
      std::ranges::sort(changes);
      int sounding = 0;
      int peak = 1;
      for (const auto& [time, change] : changes) peak = std::max(peak, sounding += change);
      peaks[names.instruments[instrument].name] = peak;
    }
    return peaks;
  }

 private:
  std::map<uint32_t, std::vector<std::pair<float, int>>> changes_;
};

/// Follows the programs, keys and pedal of one MIDI channel.
class ChannelTracker {
 public:
  ChannelTracker(uint32_t number, const OrchestraIndex& index, Overlaps& overlaps)
      : index_(index), overlaps_(overlaps), instruments_(index.initiallyOn(number)) {}

  void follow(midi::Message message, double time) {
    state_.receive(message);
    switch (message.command()) {
      case midi::Command::NoteOn:
        for (const uint32_t instrument : instruments_) {
          overlaps_.start(instrument, time);
          down_.emplace(message.data1, instrument);
        }
        break;
      case midi::Command::NoteOff: lift(message.data1, message.data1); break;
      case midi::Command::ProgramChange: instruments_ = index_.withPreset(state_.preset()); break;
      case midi::Command::ControlChange:
        if (message.data1 == midi::kAllNotesOff || message.data1 == midi::kAllSoundOff)
          lift(0, midi::kMaxData);
        break;
      default: break;
    }
    if (state_.controller(midi::kSustain) != 0) return;
    for (const uint32_t instrument : lifted_) overlaps_.end(instrument, time);
    lifted_.clear();
  }

 private:
  void lift(uint8_t lowest, uint8_t highest) {
    for (auto key = down_.lower_bound(lowest); key != down_.end() && key->first <= highest;) {
      lifted_.push_back(key->second);
      key = down_.erase(key);
    }
  }

  const OrchestraIndex& index_;
  Overlaps& overlaps_;
  std::span<const uint32_t> instruments_;
  std::multimap<uint8_t, uint32_t> down_;
  std::vector<uint32_t> lifted_;
  midi::ChannelState state_;
};

/// The time of a beat under the tempo events of some scores.
double secondsAtBeat(double beat, std::span<const Score> scores) {
  ScoreClock clock(1);
  bool stated = false;
  for (const ScoreEvent* event : inTimeOrder<TempoEvent>(scores)) {
    const auto& tempo = std::get<TempoEvent>(event->body);
    const double position = event->time ? clock.exactPositionOf(*event->time) : roughTimeOf(*event);
    if (position >= clock.exactPositionOf(beat)) break;
    if (tempo.beatsPerMinute > 0 && !(tempo.isDefault && stated)) {
      clock.setTempo(tempo.beatsPerMinute, std::max(position, 0.0));
    }
    stated |= !tempo.isDefault;
  }
  return clock.exactPositionOf(beat);
}

}  // namespace

std::map<std::string, uint32_t> peakPolyphony(std::span<const Score> scores, const OrchestraNames& names) {
  const OrchestraIndex index(names);
  Overlaps overlaps;
  for (const ScoreEvent* event : inTimeOrder<NoteEvent>(scores)) {
    const auto& note = std::get<NoteEvent>(event->body);
    const auto instrument = index.instruments().find(note.instrument);
    if (!instrument) continue;
    overlaps.start(*instrument, roughTimeOf(*event));
    if (note.duration >= 0) overlaps.end(*instrument, roughTimeOf(*event) + note.duration);
  }

  std::map<uint32_t, ChannelTracker> channels;
  for (const ScoreEvent* event : inTimeOrder<MidiEvent>(scores)) {
    const auto& midi = std::get<MidiEvent>(event->body);
    if (!messageOf(midi).isChannelMessage()) continue;
    const uint32_t number = extendedChannelOf(midi);
    channels.try_emplace(number, number, index, overlaps)
        .first->second.follow(messageOf(midi), roughTimeOf(*event));
  }
  return overlaps.peaks(names);
}

double estimateSeconds(std::span<const Score> scores) {
  double lastBeat = 0;
  double lastArrival = 0;
  double endBeat = kForever;
  double endArrival = kForever;
  for (const Score& score : scores) {
    for (const ScoreEvent& event : score.events) {
      const auto* note = std::get_if<NoteEvent>(&event.body);
      double& last = event.time ? lastBeat : lastArrival;
      double& end = event.time ? endBeat : endArrival;
      last = std::max(last, roughTimeOf(event) + (note ? std::max(note->duration, 0.0) : 0));
      if (std::holds_alternative<EndEvent>(event.body)) end = std::min(end, roughTimeOf(event));
    }
  }
  if (endBeat == kForever && endArrival == kForever)
    return std::max(secondsAtBeat(lastBeat, scores), lastArrival);
  return std::max(0.0, std::min(secondsAtBeat(endBeat, scores), endArrival));
}

}  // namespace saol
