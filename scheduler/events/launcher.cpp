#include "scheduler/events/launcher.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <new>

namespace saol::scheduler {
namespace {

/// Notes may start notes for ever. Without an end line, such a chain is followed this long after the score.
constexpr double kMaxChainSeconds = 600;

// A stopped effect restarts with exponential back-off, which a good run resets.
constexpr double kMaxPauseSeconds = 2;
constexpr double kGoodRunSeconds = 1;

constexpr double kThrottleSeconds = 1;

/// Whether the note descends from one of its own instrument.
bool isRecursive(const NoteRequest& request) {
  return (request.inherited.ancestors & request.pool->ancestorBit()) != 0;
}

bool hasRunAway(const Note& note) { return field<uint32_t>(note, NoteField::Stopped) != 0; }

}  // namespace

Launcher::Launcher(Runtime& runtime, NoteList& notes, Timeline& timeline, MidiChannel& master,
                   ReportLog& reports, Limits limits)
    : runtime_(runtime),
      notes_(notes),
      timeline_(timeline),
      master_(master),
      reports_(reports),
      noteLimit_(limits.notes),
      loopLimit_(limits.loopIterations),
      throttledUntil_(runtime.module().instruments.size(), -1) {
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

void Launcher::startPermanent(InstrumentPool& pool) {
  const InstrumentDescriptor& instrument = pool.instrument();
  NoteRequest request{.pool = &pool, .source = NoteSource::Orchestra};
  if (instrument.send) {
    request.pfields = {runtime_.engine().globals + instrument.send->firstParameter,
                       instrument.pfields.size()};
    if (now_ < 0) sends_.push_back({&pool});
  }
  request.inherited = {&master_, static_cast<float>(master_.state.preset()), master_.touch};
  start(request);
}

void Launcher::start(const NoteRequest& request) {
  const ErrorText error = launch(request, std::max<Cycle>(now_, 0));
  if (!error || refusal_.raised) return;
  refused_ = &request.pool->instrument();
  refusalCause_ = error;
  reports_.raise(refusal_, timeline_.clock().secondsAt(std::max(static_cast<double>(now_), 0.0)));
}

void Launcher::startEvent(PreparedEvent& event) {
  NoteRequest& request = std::get<NoteAction>(event.action).request;
  if (request.inherited.key == InheritedContext::kNoKey) {
    request.inherited.channel = &master_;
    request.inherited.preset = static_cast<float>(master_.state.preset());
    request.inherited.touch = master_.touch;
  }
  if (!event.delayed) {
    const double end =
        timeline_.clock().exactBeatAt(static_cast<double>(now_)) + std::max(request.beats, 0.0);
    scoreEnd_ = std::max(scoreEnd_, timeline_.clock().exactPositionOf(end));
  }
  start(request);
  if (!event.delayed) return;

  --delayedCount_;
  awaitedDelayedCount_ -= request.inherited.awaited;
  event.~PreparedEvent();
  runtime_.memory().free(&event);
}

ErrorText Launcher::launch(const NoteRequest& request, Cycle firstCycle) {
  if (!request.pool->instrument().compiled) return ErrorText("the orchestra was compiled without it");
  if (isThrottled(request)) {
    notes_.countDropped();
    return {};
  }
  if (depth_ > kMaxNesting) return ErrorText("notes start notes beyond the nesting limit of {}", kMaxNesting);
  if (!notes_.makeRoom(request)) {
    throttle(request);
    return ErrorText("the note limit of {} is reached", noteLimit_);
  }
  Note* note = notes_.create(request, firstCycle);
  if (!note) {
    throttle(request);
    return outOfMemory();
  }

  ++depth_;
  request.pool->runInit(runtime_.engine(), *note);
  --depth_;
  lowerLoopLimitAfterRunaway(runtime_.engine());
  if (hasRunAway(*note)) {
    stop(*note);
  } else if (request.source != NoteSource::Orchestra || request.pool->runsInCycles()) {
    notes_.admit(*note);
  }
  return {};
}

ErrorText Launcher::spawn(const Note& parent, InstrumentPool& pool, float delay, float beats,
                          std::span<const Word> pfields) {
  if (std::isnan(delay) || std::isnan(beats)) return ErrorText("its delay or duration is not a number");
  const size_t count = std::min(pfields.size(), pfields_.size());
  std::ranges::transform(pfields.first(count), pfields_.begin(), &Word::number);
  NoteRequest request{&pool, NoteSource::Instr, beats, {pfields_.data(), count}, nullptr, parent.inherited};
  request.inherited.awaited = childIsAwaited(parent);
  request.inherited.ancestors |= parent.pool->ancestorBit();

  const double periods = delay > 0 ? timeline_.clock().periodsOfBeats(delay) : 0;
  if (periods >= 1 && !isThrottled(request)) return this->delay(request, periods);

  const uint32_t rank = pool.instrument().rank;
  const bool inTime = rank >= parent.pool->instrument().rank && rank >= firstOpenRank_;
  return launch(request, inTime && now_ >= 0 ? now_ : now_ + 1);
}

ErrorText Launcher::delay(NoteRequest request, double periods) {
  if (delayedCount_ >= kDelayedPerNote * noteLimit_) {
    throttle(request);
    return ErrorText("the limit of {} delayed notes is reached", delayedCount_);
  }
  const double position = std::max(static_cast<double>(now_), 0.0) + periods;
  if (cycleAt(position) == kNever) return {};
  auto* memory = static_cast<PreparedEvent*>(
      runtime_.memory().allocate(sizeof(PreparedEvent) + request.pfields.size_bytes()));
  if (!memory) return outOfMemory();

  auto* pfields = reinterpret_cast<float*>(memory + 1);
  request.pfields = {pfields, std::ranges::copy(request.pfields, pfields).out};
  timeline_.delay(*new (memory) PreparedEvent(makeEvent(NoteAction{request})), position);
  ++delayedCount_;
  awaitedDelayedCount_ += request.inherited.awaited;
  return {};
}

/// An instrument that starts itself recursively would stay at the note limit and attempt thousands of notes
/// in every cycle. After one refusal, drop its recursive notes for a while, so that the chain ends.
void Launcher::throttle(const NoteRequest& request) {
  if (isRecursive(request)) throttledUntil_[request.pool->index()] = now_ + cyclesIn(kThrottleSeconds);
}

bool Launcher::isThrottled(const NoteRequest& request) const {
  return isRecursive(request) && now_ < throttledUntil_[request.pool->index()];
}

/// Whether the performance waits for a note that `parent` starts. An endless parent could start notes for
/// ever, so its children count only while more events are expected.
bool Launcher::childIsAwaited(const Note& parent) const {
  const bool fromScoreInit = parent.source != NoteSource::Instr && parent.created >= now_;
  if (fromScoreInit || timeline_.expectsEvents()) return true;
  const double secondsAfterScore = timeline_.clock().secondsAt(static_cast<double>(now_) - scoreEnd_);
  return parent.inherited.awaited && notes_.droppedCount() == 0 && secondsAfterScore < kMaxChainSeconds;
}

void Launcher::stopRunaways() {
  for (const InstrumentPool* pool : notes_.active()) {
    for (Note& note : pool->notes()) {
      if (isRunning(note) && hasRunAway(note)) stop(note);
    }
  }
  // Halve the limit each time, so that repeated endless loops do not each cost the full limit.
  loopLimit_ = std::max(loopLimit_ / 2, std::min(loopLimit_, kMinLoopLimit));
  runtime_.engine().loopLimit = loopLimit_;
  runtime_.engine().stopped = 0;
}

void Launcher::stop(Note& note) {
  notes_.silence(note);
  const auto send = std::ranges::find(sends_, note.pool, &Send::pool);
  if (send == sends_.end()) return;
  const bool ranWell = now_ - send->startedAt >= cyclesIn(kGoodRunSeconds);
  send->pause = std::clamp<Cycle>(ranWell ? 1 : 2 * send->pause, 1, cyclesIn(kMaxPauseSeconds));
  send->restartAt = std::max<Cycle>(now_, 0) + send->pause;
  nextRestart_ = std::min(nextRestart_, send->restartAt);
}

void Launcher::restartSends() {
  nextRestart_ = kNever;
  for (Send& send : sends_) {
    if (send.restartAt <= now_) {
      send.restartAt = kNever;
      send.startedAt = now_;
      startPermanent(*send.pool);
    }
    nextRestart_ = std::min(nextRestart_, send.restartAt);
  }
}

Cycle Launcher::cyclesIn(double seconds) const { return cycleAt(seconds * timeline_.clock().controlRate()); }

ErrorText Launcher::outOfMemory() const {
  return ErrorText("the memory limit of {} MiB is reached", runtime_.memory().limit() >> 20);
}

}  // namespace saol::scheduler
