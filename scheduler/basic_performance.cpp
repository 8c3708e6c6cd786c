#include "scheduler/basic_performance.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "runtime/dsp/float8.h"
#include "support/flush_denormals.h"

namespace saol::scheduler {
namespace {

uint64_t framesIn(std::optional<double> seconds, uint32_t sampleRate) {
  return seconds ? std::max<Cycle>(cycleAt(*seconds * sampleRate - 0.5), 0) : kNever;
}

}  // namespace

BasicPerformance::BasicPerformance(Format format, PerformanceOptions options)
    : format_(format),
      options_(std::move(options)),
      lastFrame_(framesIn(options_.duration, format.sampleRate)),
      link_(options_.openEnded) {}

size_t BasicPerformance::render(const float* in, float* out, size_t frames) noexcept {
  const FlushDenormals flush;
  const size_t played = advance(in, out, frames);
  clip({out, played * format_.channels});
  std::fill(out + played * format_.channels, out + frames * format_.channels, 0.0F);
  publish();
  return played;
}

void BasicPerformance::skip(uint64_t frames) noexcept {
  const FlushDenormals flush;
  advance(nullptr, nullptr, frames);
  publish();
}

size_t BasicPerformance::advance(const float* in, float* out, size_t frames) noexcept {
  if (statistics_.state != PerformanceState::Playing) return 0;
  const size_t played = play(in, out, std::min<uint64_t>(frames, lastFrame_ - statistics_.frames));
  statistics_.frames += played;
  if (played < frames) {
    const bool failed = options_.strict && link_.reports.errorCount() > 0;
    statistics_.state = failed ? PerformanceState::Failed : PerformanceState::Ended;
  }
  return played;
}

/// Step 11 of 5.7.3.3.6. What is not finite becomes silence.
void BasicPerformance::clip(std::span<float> samples) noexcept {
  // As integers, magnitudes keep their order, NaN is the greatest, and the search is vectorised.
  uint32_t loudestBits = 0;
  vectorised([samples, &loudestBits]() SAOL_INLINE {
    uint32_t bits = 0;
    for (const float sample : samples) bits = std::max(bits, std::bit_cast<uint32_t>(std::abs(sample)));
    loudestBits = bits;
  });
  if (const auto loudest = std::bit_cast<float>(loudestBits); loudest <= 1) {
    statistics_.peak = std::max(statistics_.peak, loudest);
    return;
  }
  for (float& sample : samples) {
    if (!std::isfinite(sample)) sample = 0;
    statistics_.peak = std::max(statistics_.peak, std::abs(sample));
    statistics_.clippedSamples += std::abs(sample) > 1;
    sample = std::clamp(sample, -1.0F, 1.0F);
  }
}

void BasicPerformance::publish() noexcept {
  count(statistics_);
  constexpr auto kRelaxed = std::memory_order_relaxed;
  shared_.frames.store(statistics_.frames, kRelaxed);
  shared_.clippedSamples.store(statistics_.clippedSamples, kRelaxed);
  shared_.peak.store(statistics_.peak, kRelaxed);
  shared_.notes.store(statistics_.notes, kRelaxed);
  shared_.peakNotes.store(statistics_.peakNotes, kRelaxed);
  shared_.droppedNotes.store(statistics_.droppedNotes, kRelaxed);
  shared_.runTimeErrors.store(link_.reports.errorCount(), kRelaxed);
  shared_.memoryBytes.store(statistics_.memoryBytes, kRelaxed);
  shared_.state.store(statistics_.state, std::memory_order_release);
}

PerformanceStatistics BasicPerformance::statistics() const {
  return {.state = shared_.state,
          .frames = shared_.frames,
          .clippedSamples = shared_.clippedSamples,
          .peak = shared_.peak,
          .notes = shared_.notes,
          .peakNotes = shared_.peakNotes,
          .droppedNotes = shared_.droppedNotes,
          .runTimeErrors = shared_.runTimeErrors,
          .memoryBytes = shared_.memoryBytes};
}

Cycle BasicPerformance::cycleOfFrame(uint64_t frame) const {
  const uint64_t cycle = frame / format_.cycleFrames + (frame % format_.cycleFrames != 0);
  return static_cast<Cycle>(std::min<uint64_t>(cycle, kNever));
}

void BasicPerformance::send(const Score& score, Diagnostics& diagnostics, uint64_t frame) {
  const ScoreClock clock(static_cast<double>(format_.sampleRate) / format_.cycleFrames);
  const std::scoped_lock lock(prepareMutex_);
  EventQueue::Transaction transaction(link_.events);
  for (const ScoreEvent& event : score.events) {
    auto action = actionOf(event, EventReporter(score, event, diagnostics));
    if (!action) continue;
    PreparedEvent prepared = makeEvent(std::move(*action));
    prepared.beat = event.time;
    prepared.useIfLate = event.useIfLate;
    prepared.arrival = cycleOfFrame(frame);
    if (event.arrival)
      prepared.arrival = std::max(prepared.arrival, cycleAt(clock.periodsOfSeconds(*event.arrival)));
    transaction.add(std::move(prepared));
  }
  transaction.send();
}

std::optional<EventAction> BasicPerformance::actionOf(const ScoreEvent& event,
                                                      const EventReporter& reporter) {
  if (!std::isfinite(event.time.value_or(0)) || !std::isfinite(event.arrival.value_or(0))) {
    reporter.error("the time of an event is not a finite number");
    return std::nullopt;
  }
  if (const auto* tempo = std::get_if<TempoEvent>(&event.body)) {
    if (tempo->beatsPerMinute > 0 && std::isfinite(tempo->beatsPerMinute)) return *tempo;
    reporter.error("the tempo must be above 0 [5.11.5]");
    return std::nullopt;
  }
  if (const auto* midi = std::get_if<MidiEvent>(&event.body)) return prepareMidi(*midi);
  if (std::holds_alternative<EndEvent>(event.body)) return EndEvent{};
  return prepare(event, reporter);
}

void BasicPerformance::sendAt(EventAction action, uint64_t frame) {
  PreparedEvent prepared = makeEvent(std::move(action));
  prepared.arrival = cycleOfFrame(frame);
  EventQueue::Transaction transaction(link_.events);
  transaction.add(std::move(prepared));
  transaction.send();
}

bool BasicPerformance::sendMidi(const MidiEvent& event, uint64_t frame) {
  auto action = prepareMidi(event);
  if (!action) return false;
  sendAt(std::move(*action), frame);
  return true;
}

void BasicPerformance::setScene(const Scene& scene, uint64_t frame) {
  const std::scoped_lock lock(sceneMutex_);
  scene_ = scene;
  sendAt(scene, frame);
}

Scene BasicPerformance::scene() const {
  const std::scoped_lock lock(sceneMutex_);
  return scene_;
}

}  // namespace saol::scheduler
