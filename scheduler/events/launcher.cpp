#include "scheduler/events/launcher.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <new>

namespace saol::scheduler {
namespace {

/// Notes may start notes for ever. Without an end line, such a chain is followed this long after the score.
constexpr double kLongestChainSeconds = 600;

// A stopped effect pauses for twice as long each time, unless it has run well in between.
constexpr double kLongestPauseSeconds = 2;
constexpr double kGoodRunSeconds = 1;

constexpr double kCurbSeconds = 1;

/// Whether the note descends from one of its own instrument.
bool isRecursive(const NoteRequest& request) {
  return (request.heritage.ancestors & request.section->lineageBit()) != 0;
}

bool hasRunAway(const Note& note) { return field<uint32_t>(note, NoteField::Stopped) != 0; }

}  // namespace

Launcher::Launcher(Runtime& runtime, Roster& roster, Timeline& timeline, MidiChannel& master,
                   ReportLog& reports, Limits limits)
    : runtime_(runtime),
      roster_(roster),
      timeline_(timeline),
      master_(master),
      reports_(reports),
      noteLimit_(limits.notes),
      loopLimit_(limits.loopIterations),
      curbedUntil_(runtime.module().instruments.size(), -1) {
  runtime.engine().loopLimit = loopLimit_;
  for (const InstrumentDescriptor& instrument : runtime.module().instruments) {
    pfields_.resize(std::max(pfields_.size(), instrument.pfields.size()));
  }
  refusal_.describe = [this] {
    return RunTimeReport{
        .place = refused_->place,
        .text = fmt::format("a note of '{}' could not be started: {}", refused_->name, refusalCause_.view())};
  };
}

void Launcher::startOwn(Section& section) {
  const InstrumentDescriptor& instrument = section.instrument();
  NoteRequest request{.section = &section, .source = NoteSource::Orchestra};
  if (instrument.send) {
    request.pfields = {runtime_.engine().globals + instrument.send->firstParameter,
                       instrument.pfields.size()};
    if (now_ < 0) sends_.push_back({&section});
  }
  request.heritage = {&master_, static_cast<float>(master_.state.preset()), master_.touch};
  start(request);
}

void Launcher::start(const NoteRequest& request) {
  const ErrorText error = launch(request, std::max<Cycle>(now_, 0));
  if (!error || refusal_.raised) return;
  refused_ = &request.section->instrument();
  refusalCause_ = error;
  reports_.raise(refusal_, timeline_.clock().secondsAt(std::max(static_cast<double>(now_), 0.0)));
}

void Launcher::startCue(Cue& cue) {
  NoteRequest& request = std::get<NoteCue>(cue.action).request;
  if (request.heritage.key == Heritage::kNoKey) {
    request.heritage.channel = &master_;
    request.heritage.preset = static_cast<float>(master_.state.preset());
    request.heritage.touch = master_.touch;
  }
  if (!cue.delayed) {
    const double end =
        timeline_.clock().exactBeatAt(static_cast<double>(now_)) + std::max(request.beats, 0.0);
    scoreEnd_ = std::max(scoreEnd_, timeline_.clock().exactPositionOf(end));
  }
  start(request);
  if (!cue.delayed) return;

  --delayedCount_;
  awaitedDelayedCount_ -= request.heritage.awaited;
  cue.~Cue();
  runtime_.pool().free(&cue);
}

ErrorText Launcher::launch(const NoteRequest& request, Cycle firstCycle) {
  if (!request.section->instrument().compiled) return ErrorText("the orchestra was compiled without it");
  if (isCurbed(request)) {
    roster_.countDropped();
    return {};
  }
  if (depth_ > kMostNested) return ErrorText("notes start notes beyond the nesting limit of {}", kMostNested);
  if (!roster_.makeRoom(request)) {
    curb(request);
    return ErrorText("the note limit of {} is reached", noteLimit_);
  }
  Note* note = roster_.create(request, firstCycle);
  if (!note) {
    curb(request);
    return outOfMemory();
  }

  ++depth_;
  request.section->runInit(runtime_.engine(), *note);
  --depth_;
  distrustLoops(runtime_.engine());
  if (hasRunAway(*note)) {
    stop(*note);
  } else if (request.source != NoteSource::Orchestra || request.section->runsInCycles()) {
    roster_.admit(*note);
  }
  return {};
}

ErrorText Launcher::spawn(const Note& parent, Section& section, float delay, float beats,
                          std::span<const Word> pfields) {
  if (std::isnan(delay) || std::isnan(beats)) return ErrorText("its delay or duration is not a number");
  const size_t count = std::min(pfields.size(), pfields_.size());
  std::ranges::transform(pfields.first(count), pfields_.begin(), &Word::number);
  NoteRequest request{&section, NoteSource::Instr, beats, {pfields_.data(), count}, nullptr, parent.heritage};
  request.heritage.awaited = childIsAwaited(parent);
  request.heritage.ancestors |= parent.section->lineageBit();

  const double periods = delay > 0 ? timeline_.clock().periodsOfBeats(delay) : 0;
  if (periods >= 1 && !isCurbed(request)) return this->delay(request, periods);

  const uint32_t rank = section.instrument().rank;
  const bool inTime = rank >= parent.section->instrument().rank && rank >= firstOpenRank_;
  return launch(request, inTime && now_ >= 0 ? now_ : now_ + 1);
}

ErrorText Launcher::delay(NoteRequest request, double periods) {
  if (delayedCount_ >= kDelayedPerNote * noteLimit_) {
    curb(request);
    return ErrorText("the limit of {} delayed notes is reached", delayedCount_);
  }
  const double position = std::max(static_cast<double>(now_), 0.0) + periods;
  if (cycleAt(position) == kNever) return {};
  auto* memory = static_cast<Cue*>(runtime_.pool().allocate(sizeof(Cue) + request.pfields.size_bytes()));
  if (!memory) return outOfMemory();

  auto* pfields = reinterpret_cast<float*>(memory + 1);
  request.pfields = {pfields, std::ranges::copy(request.pfields, pfields).out};
  timeline_.delay(*new (memory) Cue(makeCue(NoteCue{request})), position);
  ++delayedCount_;
  awaitedDelayedCount_ += request.heritage.awaited;
  return {};
}

/// Notes that multiply would stay at the limit, and start thousands in every cycle. Once one of them is
/// refused, they have no offspring for a while, and so die out.
void Launcher::curb(const NoteRequest& request) {
  if (isRecursive(request)) curbedUntil_[request.section->index()] = now_ + cyclesIn(kCurbSeconds);
}

bool Launcher::isCurbed(const NoteRequest& request) const {
  return isRecursive(request) && now_ < curbedUntil_[request.section->index()];
}

/// A note that never ends can start notes without end, so those count only while the score goes on.
bool Launcher::childIsAwaited(const Note& parent) const {
  const bool fromScoreInit = parent.source != NoteSource::Instr && parent.created >= now_;
  if (fromScoreInit || timeline_.expectsEvents()) return true;
  const double secondsAfterScore = timeline_.clock().secondsAt(static_cast<double>(now_) - scoreEnd_);
  return parent.heritage.awaited && roster_.droppedCount() == 0 && secondsAfterScore < kLongestChainSeconds;
}

void Launcher::stopRunaways() {
  for (const Section* section : roster_.active()) {
    for (Note& note : section->notes()) {
      if (isRunning(note) && hasRunAway(note)) stop(note);
    }
  }
  // An orchestra that keeps running away must not cost the full limit for each of its notes.
  loopLimit_ = std::max(loopLimit_ / 2, std::min(loopLimit_, kLeastLoopLimit));
  runtime_.engine().loopLimit = loopLimit_;
  runtime_.engine().stopped = 0;
}

void Launcher::stop(Note& note) {
  roster_.silence(note);
  const auto send = std::ranges::find(sends_, note.section, &Send::section);
  if (send == sends_.end()) return;
  const bool ranWell = now_ - send->startedAt >= cyclesIn(kGoodRunSeconds);
  send->pause = std::clamp<Cycle>(ranWell ? 1 : 2 * send->pause, 1, cyclesIn(kLongestPauseSeconds));
  send->restartAt = std::max<Cycle>(now_, 0) + send->pause;
  nextRestart_ = std::min(nextRestart_, send->restartAt);
}

void Launcher::restartSends() {
  nextRestart_ = kNever;
  for (Send& send : sends_) {
    if (send.restartAt <= now_) {
      send.restartAt = kNever;
      send.startedAt = now_;
      startOwn(*send.section);
    }
    nextRestart_ = std::min(nextRestart_, send.restartAt);
  }
}

Cycle Launcher::cyclesIn(double seconds) const { return cycleAt(seconds * timeline_.clock().controlRate()); }

ErrorText Launcher::outOfMemory() const {
  return ErrorText("the memory limit of {} MiB is reached", runtime_.pool().limit() >> 20);
}

}  // namespace saol::scheduler
