#include <algorithm>
#include <array>

#include "sasbf/synth/synthesizer.h"
#include "scheduler/basic_performance.h"
#include "scheduler/end_rule.h"
#include "scheduler/events/timeline.h"

namespace saol {

using namespace scheduler;

namespace {

constexpr uint32_t kStereo = 2;
/// The end is looked for at multiples of this, so that the caller's block size does not move it.
constexpr Cycle kEndCheckFrames = 256;

/// Object types 1 and 2 (5.14.2). There is no control period: a cycle is one frame.
class GeneralMidiPerformance final : public BasicPerformance {
 public:
  explicit GeneralMidiPerformance(const PerformanceOptions& options)
      : BasicPerformance({options.generalMidiRate, kStereo, 1}, options),
        synthesizer_(options.bank, {options.generalMidiRate, options.generalMidiEffects}),
        timeline_(options.generalMidiRate, link().events) {
    for (MissingPresetDiagnostic& missing : missing_) {
      missing.severity = Severity::Warning;
      missing.describe = [&missing] { return RunTimeReport{.text = sasbf::describe(missing.preset)}; };
    }
  }

  /// Takes in the first events here, and not on the audio thread.
  void start() { timeline_.advance(0); }

  uint32_t inputChannels() const override { return 0; }
  uint32_t inputLatency() const override { return 0; }
  bool setControl(std::string_view, float, uint64_t) override { return false; }
  std::optional<float> control(std::string_view, uint32_t) const override { return std::nullopt; }
  bool setParam(uint32_t, float, uint64_t) override { return false; }
  std::optional<float> param(uint32_t) const override { return std::nullopt; }
  std::string takePrinted() override { return {}; }

 private:
  struct MissingPresetDiagnostic : RunTimeDiagnostic {
    sasbf::MissingPreset preset;
  };

  size_t play(const float*, float* out, size_t frames) noexcept override {
    size_t done = 0;
    while (done < frames && dispatchEvents() && !isOver()) {
      const Cycle until = std::min(timeline_.nextCycle(), (now_ / kEndCheckFrames + 1) * kEndCheckFrames);
      const size_t count = std::min<size_t>(until - now_, frames - done);
      synthesizer_.render(out ? out + done * kStereo : unheard_.data(), count);
      done += count;
      now_ += static_cast<Cycle>(count);
    }
    reportMissingPresets();
    return done;
  }

  /// False at an end line.
  bool dispatchEvents() {
    bool ended = false;
    while (timeline_.advance(now_)) {
      timeline_.dispatch(Step::End, [&](PreparedEvent&) { ended = true; });
      timeline_.dispatch(Step::Control, [](PreparedEvent&) {});
      timeline_.dispatch(Step::Midi,
                         [this](PreparedEvent& event) { receive(std::get<MidiAction>(event.action)); });
      timeline_.dispatch(Step::Tempo, [this](PreparedEvent& event) { changeTempo(event); });
    }
    if (!songEnd_ && !timeline_.expectsEvents()) {
      songEnd_ = now_;
      synthesizer_.releaseAll();
    }
    return !ended;
  }

  void receive(const MidiAction& action) {
    if (action.message.isChannelMessage()) synthesizer_.send(action.message);
    if (action.message.status == midi::kSystemExclusive) synthesizer_.sendExclusive(action.exclusive);
    peakVoices_ = std::max(peakVoices_, synthesizer_.voiceCount());
  }

  /// At the event's own time, not at its frame's, so that a long tempo map does not drift. The clock's
  /// rounding may have moved the event by up to half a frame either way.
  void changeTempo(const PreparedEvent& event) {
    const auto now = static_cast<double>(now_);
    const double position = event.beat ? timeline_.clock().exactPositionOf(*event.beat) : now;
    timeline_.setTempo(std::get<TempoEvent>(event.action).beatsPerMinute,
                       std::clamp(position, std::max(now - 1.5, 0.0), now + 0.5));
  }

  bool isOver() {
    if (timeline_.expectsEvents()) songEnd_.reset();
    if (!songEnd_ || options().duration || now_ % kEndCheckFrames != 0) return false;
    return synthesizer_.silent() || seconds(now_ - *songEnd_) >= EndRule::kGraceSeconds;
  }

  void reportMissingPresets() {
    while (missingCount_ < missing_.size()) {
      const auto preset = synthesizer_.takeMissingPreset();
      if (!preset) return;
      missing_[missingCount_].preset = *preset;
      link().reports.raise(missing_[missingCount_++], seconds(now_));
    }
  }

  double seconds(Cycle frames) const { return timeline_.clock().secondsAt(static_cast<double>(frames)); }

  void count(PerformanceStatistics& statistics) const noexcept override {
    statistics.notes = synthesizer_.voiceCount();
    statistics.peakNotes = peakVoices_;
    statistics.droppedNotes = synthesizer_.stolenVoices();
  }

  std::optional<EventAction> prepare(const ScoreEvent& event, const EventReporter& reporter) override {
    if (std::holds_alternative<NoteEvent>(event.body)) reporter.error("a note of a score needs an orchestra");
    return std::nullopt;
  }

  std::optional<MidiAction> prepareMidi(const MidiEvent& event) override {
    const midi::Message message = messageOf(event);
    if (!message.isChannelMessage() && event.status != midi::kSystemExclusive &&
        event.status != midi::kMetaEvent) {
      return std::nullopt;
    }
    return MidiAction{.message = message, .exclusive = event.exclusive};
  }

  sasbf::Synthesizer synthesizer_;
  Timeline timeline_;
  Cycle now_ = 0;
  std::optional<Cycle> songEnd_;
  uint32_t peakVoices_ = 0;
  std::array<float, kEndCheckFrames * kStereo> unheard_{};
  std::array<MissingPresetDiagnostic, 64> missing_;
  size_t missingCount_ = 0;
};

}  // namespace

std::unique_ptr<Performance> performGeneralMidi(std::span<const Score> scores,
                                                const PerformanceOptions& options, Diagnostics& diagnostics) {
  if (!options.bank) {
    diagnostics.error(SourcePlace{scores.empty() ? "" : scores[0].origin},
                      "MIDI without an orchestra needs a sample bank");
    return nullptr;
  }
  const size_t errors = diagnostics.errorCount();
  auto performance = std::make_unique<GeneralMidiPerformance>(options);
  for (const Score& score : scores) performance->send(score, diagnostics, 0);
  if (diagnostics.errorCount() > errors) return nullptr;
  performance->start();
  return performance;
}

}  // namespace saol
