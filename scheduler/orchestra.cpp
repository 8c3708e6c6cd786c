#include "scheduler/orchestra.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>

#include "support/flush_denormals.h"
#include "support/overloaded.h"

namespace saol::scheduler {
namespace {

/// Longer than the gaps of an ordinary echo.
constexpr double kQuietSeconds = 2;

// Once an overload has lasted for the grace time, an eighth of the notes are stolen in each interval.
constexpr double kOverloadGraceSeconds = 0.5;
constexpr double kStealIntervalSeconds = 0.1;

std::vector<InstrumentPool> makePools(const Module& module, MemoryPool& memory) {
  std::vector<InstrumentPool> pools;
  pools.reserve(module.descriptor.instruments.size());
  for (const InstrumentDescriptor& instrument : module.descriptor.instruments) {
    pools.emplace_back(module, instrument, pools.size(), memory);
  }
  return pools;
}

RunTimeDiagnostic cutWarning(std::string_view what) {
  return makeDiagnostic(
      Severity::Warning,
      fmt::format("{}, so the performance was cut short; give it an 'end' line or a duration", what));
}

void setLabelled(const LabelledAction& control) {
  const InstrumentPool* pool = nullptr;
  const VariableDescriptor* variable = nullptr;
  for (const Note& note : control.label->notes) {
    if (note.pool != pool) variable = findVariable(note.pool->instrument().controls, control.variable);
    pool = note.pool;
    for (uint32_t element = 0; variable && element < variable->width; ++element) {
      pool->cell(note, variable->cell + element) = control.value;
    }
  }
}

}  // namespace

Orchestra::Orchestra(const Context& context)
    : module_(context.module.descriptor),
      options_(context.options),
      runtime_(context.runtime),
      engine_(runtime_.engine()),
      link_(context.link),
      pools_(makePools(context.module, runtime_.memory())),
      setup_(context.module, module_.setup, static_cast<uint32_t>(pools_.size()), runtime_.memory()),
      timeline_(module_.controlRate, link_.events),
      notes_({options_.seed, options_.noteLimit, pools_.size()}, timeline_.clock(), runtime_),
      launcher_(runtime_, notes_, timeline_, context.master, link_.reports,
                {options_.noteLimit, options_.loopLimit}),
      midi_(context.index, pools_, notes_, launcher_),
      bankPlayer_(options_.bank, runtime_, notes_, link_.reports),
      mixer_(module_, engine_, options_.noteLimit + pools_.size(), options_.threads),
      input_(module_, options_.input),
      printer_(module_.formats, !options_.realTime),
      endRule_(module_.controlRate, kQuietSeconds),
      period_(module_.controlPeriod()),
      faults_(module_.faults.size()),
      notesCut_(cutWarning("notes still sound 10 s after the last event")),
      effectsCut_(cutWarning("the effects do not die away")),
      overloaded_(
          makeDiagnostic(Severity::Warning, "the processor cannot keep up: low-priority notes were ended")),
      printingLost_(
          makeDiagnostic(Severity::Warning, "'printf' writes too much: some of its output was lost")) {
  provideServices();
  if (options_.observer) loads_.reserve(pools_.size());
  for (uint32_t fault = 0; fault < faults_.size(); ++fault) {
    faults_[fault].describe = [this, fault] {
      return RunTimeReport{.place = module_.faults[fault].place, .text = runtime_.faultText(fault)};
    };
  }
}

void Orchestra::startUp() {
  const FlushDenormals flush;
  // Constant tables come first: they depend on nothing, and `startup` may use them.
  runtime_.buildRecipes();
  for (InstrumentPool& pool : pools_) {
    if (pool.instrument().name == "startup" && !pool.instrument().send) launcher_.startPermanent(pool);
  }
  launcher_.startPermanent(setup_);
  for (InstrumentPool& pool : pools_) {
    if (pool.instrument().send) launcher_.startPermanent(pool);
  }
  handleErrors();
  timeline_.advance(0);  // Takes in the score here, and not on the audio thread.
}

size_t Orchestra::play(const float* in, float* out, size_t frames) noexcept {
  input_.setPushed(in != nullptr);
  size_t done = 0;
  while (done < frames && (playedFrames_ < blockFrames_ || nextBlock(out != nullptr))) {
    const auto count = static_cast<uint32_t>(std::min<size_t>(blockFrames_ - playedFrames_, frames - done));
    if (in) input_.push(in + done * module_.inputChannels, count);
    if (out) copyOut(out + done * module_.outputChannels, count);
    playedFrames_ += count;
    done += count;
  }
  return done;
}

void Orchestra::copyOut(float* out, uint32_t frames) {
  const float* bus = mixer_.channel(module_.finalBus) + playedFrames_;
  const uint32_t channels = module_.outputChannels;
  if (channels == 2) {  // With a constant stride, the usual case is vectorised.
    for (size_t frame = 0; frame < frames; ++frame) {
      out[2 * frame] = bus[frame];
      out[2 * frame + 1] = bus[kBlockFrames + frame];
    }
    return;
  }
  for (uint32_t channel = 0; channel < channels; ++channel, bus += kBlockFrames) {
    for (size_t frame = 0; frame < frames; ++frame) out[frame * channels + channel] = bus[frame];
  }
}

/// A cycle is rendered block by block, so memory does not depend on the control period.
bool Orchestra::nextBlock(bool audible) {
  if (renderedFrames_ == 0 && !beginCycle()) return false;

  const uint32_t frames = std::min(module_.blockFrames, period_ - renderedFrames_);
  if (module_.inputChannels > 0) input_.fill(mixer_.channel(module_.inputBus), frames);
  if (audible) runAudioPasses(frames);
  if (!handleErrors()) return false;

  blockFrames_ = frames;
  playedFrames_ = 0;
  renderedFrames_ += frames;
  if (renderedFrames_ == period_) endCycle();
  return true;
}

/// Steps 1 to 7 of 5.7.3.3.6, and the k-passes of step 10. False at the end of the performance.
bool Orchestra::beginCycle() {
  const bool anyDue = timeline_.advance(now_);
  bool ended = false;
  timeline_.dispatch(Step::End, [&](PreparedEvent&) { ended = true; });
  if (ended || isOver()) return false;

  engine_.cpuLoad = link_.cpuLoad.load(std::memory_order_relaxed);
  notes_.beginCycle(now_);
  launcher_.beginCycle(now_);
  if (anyDue) dispatchEvents();
  if (engine_.cpuLoad > 1 || overloadSeconds_ > 0) stealUnderOverload();
  notes_.releaseDue();
  runControlPasses();
  return handleErrors();
}

/// Steps 2 and 4 to 7. Step 3 runs after them, so that it also releases the notes that MIDI ends. Steps 4 to
/// 7 cannot observe the difference.
void Orchestra::dispatchEvents() {
  timeline_.dispatch(Step::Sample, [this](PreparedEvent& event) { dispatchSample(event); });
  timeline_.dispatch(Step::Note, [this](PreparedEvent& event) { launcher_.startEvent(event); });
  timeline_.dispatch(Step::Control, [this](PreparedEvent& event) { dispatchControl(event); });
  timeline_.dispatch(Step::Table, [this](PreparedEvent& event) { dispatchTable(event); });
  timeline_.dispatch(Step::Midi, [this](PreparedEvent& event) {
    const auto& midi = std::get<MidiAction>(event.action);
    if (midi.channel) midi_.receive(*midi.channel, midi.message);
  });
  std::optional<double> tempo;
  timeline_.dispatch(
      Step::Tempo, [&](PreparedEvent& event) { tempo = std::get<TempoEvent>(event.action).beatsPerMinute; });
  if (tempo) changeTempo(*tempo);
}

void Orchestra::dispatchControl(PreparedEvent& event) {
  if (const auto* control = std::get_if<ValueAction>(&event.action)) {
    for (float& cell : control->cells) std::atomic_ref(cell).store(control->value, std::memory_order_relaxed);
  } else if (const auto* labelled = std::get_if<LabelledAction>(&event.action)) {
    setLabelled(*labelled);
  } else {
    engine_.scene = std::get<Scene>(event.action);
  }
}

void Orchestra::dispatchSample(PreparedEvent& event) {
  auto& arrival = std::get<SampleAction>(event.action);
  arrival.slot->sound.swap(arrival.sound);
  arrival.slot->serial = event.serial;
  for (auto& [index, sound] : arrival.entries) runtime_.swapSample(index, sound);
}

void Orchestra::dispatchTable(PreparedEvent& event) {
  TableChange& change = *std::get<TableAction>(event.action);
  if (change.destroy) {
    runtime_.destroyTable(change.table);
    return;
  }
  const SampleSlot* slot = change.slot;
  const bool hasNewerSound = slot && slot->sound && (slot->serial > event.serial || !change.sound);
  if (hasNewerSound) change.request.sample = slot->sound.get();
  const ErrorText error = change.built && !hasNewerSound
                              ? runtime_.installTable(change.table, *change.built)
                              : runtime_.replaceTable(change.table, change.request);
  if (!error || change.diagnostic->raised) return;
  change.diagnostic->cause = error;
  raise(*change.diagnostic);
}

void Orchestra::changeTempo(double beatsPerMinute) {
  if (std::exchange(statedTempo_, beatsPerMinute) == beatsPerMinute) return;
  notes_.rescale(timeline_.setTempo(beatsPerMinute, static_cast<double>(now_)));
  engine_.tempo = static_cast<float>(beatsPerMinute);
}

void Orchestra::runControlPasses() {
  notes_.beginPasses();
  // By index: a k-pass may add a later instrument to the list.
  for (size_t index = 0; index < notes_.active().size(); ++index) {  // NOLINT(modernize-loop-convert)
    const InstrumentPool& pool = *notes_.active()[index];
    launcher_.closeRanksTo(pool.instrument().rank);
    pool.runControl(engine_);
  }
  launcher_.closeRanksTo(std::numeric_limits<uint32_t>::max());
}

/// Steps 9 and 10, for one block.
void Orchestra::runAudioPasses(uint32_t frames) {
  if (notes_.takeChanged()) mixer_.plan(notes_.active());
  mixer_.render(frames);
  for (uint32_t channel = 0; awaitsSilence_ && channel < module_.outputChannels; ++channel) {
    for (const float sample : std::span(mixer_.channel(module_.finalBus + channel), frames)) {
      cyclePeak_ = std::max(cyclePeak_, std::abs(sample));
    }
  }
}

/// Steps 12 and 13.
void Orchestra::endCycle() {
  if (options_.observer) notifyObserver();
  notes_.terminateReleased();
  midi_.endCycle();
  renderedFrames_ = 0;
  ++now_;
}

bool Orchestra::isOver() {
  if (options_.duration) return false;
  const EndRule::Activity left = activity();
  awaitsSilence_ = left == EndRule::Activity::Effects;
  const EndRule::Decision decision = endRule_.decide(now_, left, std::exchange(cyclePeak_, 0));
  if (decision == EndRule::Decision::CutNotes) raise(notesCut_);
  if (decision == EndRule::Decision::CutEffects) raise(effectsCut_);
  return decision != EndRule::Decision::Continue;
}

EndRule::Activity Orchestra::activity() const {
  if (notes_.awaitsNotes() || timeline_.expectsEvents() || launcher_.awaitsDelayedNotes() ||
      !input_.usedUp()) {
    return EndRule::Activity::Awaited;
  }
  if (notes_.count() > 0 || launcher_.hasDelayedNotes()) return EndRule::Activity::Notes;
  return notes_.hasEffects() || launcher_.awaitsRestart() ? EndRule::Activity::Effects
                                                          : EndRule::Activity::Nothing;
}

bool Orchestra::handleErrors() {
  if (engine_.stopped) launcher_.stopRunaways();
  if (engine_.faulted) raiseFaults();
  return !options_.strict || link_.reports.errorCount() == 0;
}

[[gnu::cold]] void Orchestra::raiseFaults() {
  engine_.faulted = 0;
  uint8_t* const end = engine_.faults + faults_.size();
  for (uint8_t* flag = engine_.faults; (flag = static_cast<uint8_t*>(std::memchr(flag, 1, end - flag)));) {
    *flag = 0;
    raise(faults_[flag - engine_.faults]);
  }
}

/// 5.7.3.3.7
void Orchestra::stealUnderOverload() {
  overloadSeconds_ = engine_.cpuLoad > 1 ? overloadSeconds_ + timeline_.clock().secondsAt(1) : 0;
  if (overloadSeconds_ < kOverloadGraceSeconds) return;
  overloadSeconds_ -= kStealIntervalSeconds;
  for (uint32_t count = (notes_.count() + 7) / 8; count > 0 && notes_.steal(); --count) raise(overloaded_);
}

void Orchestra::notifyObserver() {
  loads_.clear();
  for (const InstrumentPool* pool : notes_.active()) {
    loads_.push_back({pool->index(), pool->runningCount(), pool->groupCount(), pool->memoryBytes()});
  }
  options_.observer->cycleEnded(now_, loads_, runtime_.memory().bytesInUse());
}

void Orchestra::raise(RunTimeDiagnostic& diagnostic) {
  link_.reports.raise(diagnostic, timeline_.clock().secondsAt(static_cast<double>(now_)));
}

}  // namespace saol::scheduler
