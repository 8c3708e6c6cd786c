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

// Under overload, an eighth of the notes go after the first of these times, and again after each second.
constexpr double kOverloadPatienceSeconds = 0.5;
constexpr double kSheddingIntervalSeconds = 0.1;

std::vector<Section> makeSections(const Module& module, MemoryPool& pool) {
  std::vector<Section> sections;
  sections.reserve(module.descriptor.instruments.size());
  for (const InstrumentDescriptor& instrument : module.descriptor.instruments) {
    sections.emplace_back(module, instrument, sections.size(), pool);
  }
  return sections;
}

Incident cutWarning(std::string_view what) {
  return makeIncident(
      Severity::Warning,
      fmt::format("{}, so the performance was cut short; give it an 'end' line or a duration", what));
}

void setLabelled(const LabelledCue& control) {
  const Section* section = nullptr;
  const VariableDescriptor* variable = nullptr;
  for (const Note& note : control.label->notes) {
    if (note.section != section)
      variable = findVariable(note.section->instrument().controls, control.variable);
    section = note.section;
    for (uint32_t element = 0; variable && element < variable->width; ++element) {
      section->cell(note, variable->cell + element) = control.value;
    }
  }
}

}  // namespace

Orchestra::Orchestra(const Surroundings& surroundings)
    : module_(surroundings.module.descriptor),
      options_(surroundings.options),
      runtime_(surroundings.runtime),
      engine_(runtime_.engine()),
      link_(surroundings.link),
      sections_(makeSections(surroundings.module, runtime_.pool())),
      setup_(surroundings.module, module_.setup, static_cast<uint32_t>(sections_.size()), runtime_.pool()),
      timeline_(module_.controlRate, link_.cues),
      roster_({options_.seed, options_.noteLimit, sections_.size()}, timeline_.clock(), runtime_),
      launcher_(runtime_, roster_, timeline_, surroundings.master, link_.reports,
                {options_.noteLimit, options_.loopLimit}),
      midi_(surroundings.index, sections_, roster_, launcher_),
      bankPlayer_(options_.bank, runtime_, roster_, link_.reports),
      mixer_(module_, engine_, options_.noteLimit + sections_.size(), options_.threads),
      input_(module_, options_.input),
      printer_(module_.formats, !options_.realTime),
      endRule_(module_.controlRate, kQuietSeconds),
      period_(module_.controlPeriod()),
      faults_(module_.faults.size()),
      notesCut_(cutWarning("notes still sound 10 s after the last event")),
      effectsCut_(cutWarning("the effects do not die away")),
      overloaded_(
          makeIncident(Severity::Warning, "the processor cannot keep up: low-priority notes were ended")),
      printingLost_(
          makeIncident(Severity::Warning, "'printf' writes too much: some of its output was lost")) {
  provideServices();
  if (options_.observer) loads_.reserve(sections_.size());
  for (uint32_t fault = 0; fault < faults_.size(); ++fault) {
    faults_[fault].describe = [this, fault] {
      return RunTimeReport{.place = module_.faults[fault].place, .text = runtime_.faultText(fault)};
    };
  }
}

void Orchestra::startUp() {
  const FlushDenormals flush;
  // These depend on nothing, and the constant tables of `startup` itself are among them.
  runtime_.buildRecipes();
  for (Section& section : sections_) {
    if (section.instrument().name == "startup" && !section.instrument().send) launcher_.startOwn(section);
  }
  launcher_.startOwn(setup_);
  for (Section& section : sections_) {
    if (section.instrument().send) launcher_.startOwn(section);
  }
  attendToErrors();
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
  if (!attendToErrors()) return false;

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
  timeline_.dispatch(Step::End, [&](Cue&) { ended = true; });
  if (ended || isOver()) return false;

  engine_.cpuLoad = link_.cpuLoad.load(std::memory_order_relaxed);
  roster_.beginCycle(now_);
  launcher_.beginCycle(now_);
  if (anyDue) dispatchEvents();
  if (engine_.cpuLoad > 1 || overloadSeconds_ > 0) shedOverload();
  roster_.releaseDue();
  runControlPasses();
  return attendToErrors();
}

/// Steps 2 and 4 to 7. Step 3 follows them, to take in the notes that MIDI ends: no step between can tell.
void Orchestra::dispatchEvents() {
  timeline_.dispatch(Step::Sample, [this](Cue& cue) { dispatchSample(cue); });
  timeline_.dispatch(Step::Note, [this](Cue& cue) { launcher_.startCue(cue); });
  timeline_.dispatch(Step::Control, [this](Cue& cue) { dispatchControl(cue); });
  timeline_.dispatch(Step::Table, [this](Cue& cue) { dispatchTable(cue); });
  timeline_.dispatch(Step::Midi, [this](Cue& cue) {
    const auto& midi = std::get<MidiCue>(cue.action);
    if (midi.channel) midi_.receive(*midi.channel, midi.message);
  });
  std::optional<double> tempo;
  timeline_.dispatch(Step::Tempo, [&](Cue& cue) { tempo = std::get<TempoEvent>(cue.action).beatsPerMinute; });
  if (tempo) changeTempo(*tempo);
}

void Orchestra::dispatchControl(Cue& cue) {
  if (const auto* control = std::get_if<ValueCue>(&cue.action)) {
    for (float& cell : control->cells) std::atomic_ref(cell).store(control->value, std::memory_order_relaxed);
  } else if (const auto* labelled = std::get_if<LabelledCue>(&cue.action)) {
    setLabelled(*labelled);
  } else {
    engine_.scene = std::get<Scene>(cue.action);
  }
}

void Orchestra::dispatchSample(Cue& cue) {
  auto& arrival = std::get<SampleCue>(cue.action);
  arrival.slot->sound.swap(arrival.sound);
  arrival.slot->serial = cue.serial;
  for (auto& [index, sound] : arrival.entries) runtime_.swapSample(index, sound);
}

void Orchestra::dispatchTable(Cue& cue) {
  TableChange& change = *std::get<TableCue>(cue.action);
  if (change.destroy) {
    runtime_.destroyTable(change.table);
    return;
  }
  const SampleSlot* slot = change.slot;
  const bool hasNewerSound = slot && slot->sound && (slot->serial > cue.serial || !change.sound);
  if (hasNewerSound) change.request.sample = slot->sound.get();
  const ErrorText error = change.built && !hasNewerSound
                              ? runtime_.installTable(change.table, *change.built)
                              : runtime_.replaceTable(change.table, change.request);
  if (!error || change.incident->raised) return;
  change.incident->cause = error;
  raise(*change.incident);
}

void Orchestra::changeTempo(double beatsPerMinute) {
  if (std::exchange(statedTempo_, beatsPerMinute) == beatsPerMinute) return;
  roster_.rescale(timeline_.setTempo(beatsPerMinute, static_cast<double>(now_)));
  engine_.tempo = static_cast<float>(beatsPerMinute);
}

void Orchestra::runControlPasses() {
  roster_.beginPasses();
  // By index: a k-pass may wake an instrument that comes later.
  for (size_t index = 0; index < roster_.active().size(); ++index) {  // NOLINT(modernize-loop-convert)
    const Section& section = *roster_.active()[index];
    launcher_.closeRanksTo(section.instrument().rank);
    section.runControl(engine_);
  }
  launcher_.closeRanksTo(std::numeric_limits<uint32_t>::max());
}

/// Steps 9 and 10, for one block.
void Orchestra::runAudioPasses(uint32_t frames) {
  if (roster_.takeChanged()) mixer_.plan(roster_.active());
  mixer_.render(frames);
  for (uint32_t channel = 0; listening_ && channel < module_.outputChannels; ++channel) {
    for (const float sample : std::span(mixer_.channel(module_.finalBus + channel), frames)) {
      cyclePeak_ = std::max(cyclePeak_, std::abs(sample));
    }
  }
}

/// Steps 12 and 13.
void Orchestra::endCycle() {
  if (options_.observer) tellObserver();
  roster_.terminateReleased();
  midi_.endCycle();
  renderedFrames_ = 0;
  ++now_;
}

bool Orchestra::isOver() {
  if (options_.duration) return false;
  const EndRule::Activity left = activity();
  listening_ = left == EndRule::Activity::Effects;
  const EndRule::Verdict verdict = endRule_.judge(now_, left, std::exchange(cyclePeak_, 0));
  if (verdict == EndRule::Verdict::CutNotes) raise(notesCut_);
  if (verdict == EndRule::Verdict::CutEffects) raise(effectsCut_);
  return verdict != EndRule::Verdict::GoOn;
}

EndRule::Activity Orchestra::activity() const {
  if (roster_.awaitsNotes() || timeline_.expectsEvents() || launcher_.awaitsDelayedNotes() ||
      !input_.usedUp()) {
    return EndRule::Activity::Awaited;
  }
  if (roster_.count() > 0 || launcher_.hasDelayedNotes()) return EndRule::Activity::Notes;
  return roster_.hasEffects() || launcher_.awaitsRestart() ? EndRule::Activity::Effects
                                                           : EndRule::Activity::Nothing;
}

bool Orchestra::attendToErrors() {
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
void Orchestra::shedOverload() {
  overloadSeconds_ = engine_.cpuLoad > 1 ? overloadSeconds_ + timeline_.clock().secondsAt(1) : 0;
  if (overloadSeconds_ < kOverloadPatienceSeconds) return;
  overloadSeconds_ -= kSheddingIntervalSeconds;
  for (uint32_t count = (roster_.count() + 7) / 8; count > 0 && roster_.shed(); --count) raise(overloaded_);
}

void Orchestra::tellObserver() {
  loads_.clear();
  for (const Section* section : roster_.active()) {
    loads_.push_back(
        {section->index(), section->runningCount(), section->groupCount(), section->memoryBytes()});
  }
  options_.observer->cycleEnded(now_, loads_, runtime_.pool().bytesInUse());
}

void Orchestra::raise(Incident& incident) {
  link_.reports.raise(incident, timeline_.clock().secondsAt(static_cast<double>(now_)));
}

}  // namespace saol::scheduler
