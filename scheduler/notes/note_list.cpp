#include "scheduler/notes/note_list.h"

#include <algorithm>
#include <new>

#include "runtime/dsp/noise_key.h"

namespace saol::scheduler {
namespace {

/// The performance does not wait for a longer note: it counts as endless.
constexpr double kMaxAwaitedSeconds = 24 * 3600;

double endOf(const Note& note) { return note.scoreEnd + note.extension; }

}  // namespace

NoteList::NoteList(Settings settings, const ScoreClock& clock, Runtime& runtime)
    : settings_(settings), clock_(clock), runtime_(runtime) {
  active_.reserve(settings.poolCount);
}

bool NoteList::makeRoom(const NoteRequest& request) {
  if (request.source == NoteSource::Orchestra) return true;
  // Keep an eighth of the limit from `instr` statements, so that recursion cannot shut out the score.
  const uint32_t reserve = request.source == NoteSource::Instr ? settings_.noteLimit / 8 : 0;
  if (count_ < settings_.noteLimit - reserve) return true;
  if (request.inherited.highPriority && steal()) return true;
  ++droppedCount_;
  return false;
}

bool NoteList::steal() {
  if (stealable_.empty()) return false;
  silence(*stealable_.first());
  ++droppedCount_;
  return true;
}

Note* NoteList::create(const NoteRequest& request, Cycle firstCycle) {
  void* memory = runtime_.memory().allocate(sizeof(Note));
  Note* note = memory ? new (memory) Note : nullptr;
  if (!note || !request.pool->add(*note)) {
    runtime_.memory().free(memory);
    ++droppedCount_;
    return nullptr;
  }
  note->source = request.source;
  note->inherited = request.inherited;
  note->inherited.awaited = false;
  note->label = request.label;
  note->keyState = request.source == NoteSource::Midi ? KeyState::Down : KeyState::Up;
  note->created = now_;
  note->firstCycle = firstCycle;
  note->inherited.channel->listOf(*note).append(*note);
  if (note->label) note->label->notes.append(*note);

  if (request.source == NoteSource::Orchestra) {
    effectCount_ += request.pool->runsInCycles();
  } else {
    peakCount_ = std::max(peakCount_, ++count_);
    note->stealable = !request.inherited.highPriority && request.pool->audioPass();
    if (note->stealable) stealable_.append(*note);
  }

  if (request.beats >= 0) {
    const double periods = clock_.periodsOfBeats(request.beats);
    note->scoreEnd = static_cast<double>(now_) + periods;
    // Not from `periods`, which may have moved to a cycle boundary.
    note->seconds = static_cast<float>(request.beats) * 60.0 / clock_.tempo();
    setAwaited(*note, request.inherited.awaited);
  }
  setCells(*note, request.pfields);
  return note;
}

void NoteList::setCells(Note& note, std::span<const float> pfields) {
  const InstrumentPool& pool = *note.pool;
  const MidiChannel& channel = *note.inherited.channel;
  pool.cell<NoteContext*>(note, static_cast<uint32_t>(NotePointer::Context)) = &note;
  pool.cell<const ChannelControls*>(note, static_cast<uint32_t>(NotePointer::Channel)) = &channel.controls;
  field(note, NoteField::Time) = static_cast<float>(clock_.secondsAt(static_cast<double>(now_)));
  field(note, NoteField::Duration) = static_cast<float>(note.seconds);
  field(note, NoteField::Channel) = static_cast<float>(channel.number);
  field(note, NoteField::Preset) = note.inherited.preset;
  field(note, NoteField::Touch) = note.inherited.touch;
  note.noiseKey = static_cast<uint32_t>(noiseBits(noiseBits(settings_.seed, 0), ~serial_++));
  field<uint32_t>(note, NoteField::NoiseKey) = note.noiseKey;

  const auto& declared = pool.instrument().pfields;
  for (size_t index = 0; index < std::min(pfields.size(), declared.size()); ++index) {
    pool.cell(note, declared[index].cell) = pfields[index];
  }
}

void NoteList::setSeconds(Note& note, double seconds) {
  note.seconds = seconds;
  field(note, NoteField::Duration) = static_cast<float>(seconds);
}

void NoteList::setAwaited(Note& note, bool awaited) {
  awaited = awaited && note.source != NoteSource::Orchestra && note.seconds < kMaxAwaitedSeconds;
  awaitedCount_ += static_cast<int>(awaited) - static_cast<int>(note.inherited.awaited);
  note.inherited.awaited = awaited;
}

void NoteList::admit(Note& note) {
  if (note.mustEnd) return;
  if (note.firstCycle > now_) {
    note.waiting = true;
    waiting_.append(note);
  } else {
    start(note);
    if (cycleAt(endOf(note)) <= now_) release(note);
  }
  schedule(note);
}

void NoteList::start(Note& note) {
  InstrumentPool& pool = *note.pool;
  pool.setRunning(note, true);
  changed_ = true;
  const auto place = std::ranges::lower_bound(active_, pool.index(), {}, &InstrumentPool::index);
  if (place == active_.end() || *place != &pool) active_.insert(place, &pool);
}

void NoteList::extend(Note& note, double periods) {
  if (note.mustEnd) return;
  const auto now = static_cast<double>(now_);
  if (note.scoreEnd == kEndless) {
    note.scoreEnd = now;
    // An `extend` in the note's first cycle counts as a duration given by the score.
    setAwaited(note, note.source == NoteSource::Score && note.created == now_);
  }
  note.extension += periods;
  setSeconds(note, note.seconds == -1 ? clock_.secondsAt(endOf(note) - static_cast<double>(note.created))
                                      : note.seconds + clock_.secondsAt(periods));
  // Stop waiting for a note that extends itself after its scored end: it may do so for ever.
  setAwaited(note, note.inherited.awaited && now_ <= cycleAt(note.scoreEnd));

  if (note.released) note.extensionSinceRelease += periods;
  if (periods < 0 && endOf(note) < now) {
    turnOff(note);
  } else {
    schedule(note);
  }
}

void NoteList::turnOff(Note& note) {
  note.scoreEnd = std::min(note.scoreEnd, static_cast<double>(now_));
  note.extension = static_cast<double>(now_ + 1) - note.scoreEnd;
  schedule(note);
}

void NoteList::endNow(Note& note) {
  note.scoreEnd = static_cast<double>(nextRelease_);
  note.extension = 0;
  setAwaited(note, true);
  schedule(note);
}

void NoteList::cut(Note& note) {
  note.mustEnd = true;
  if (std::exchange(note.stealable, false)) stealable_.remove(note);
  release(note);
}

void NoteList::silence(Note& note) {
  cut(note);
  note.pool->setRunning(note, false);
  changed_ = true;
}

void NoteList::schedule(Note& note) {
  unschedule(note);
  if (note.released) return;
  note.releaseCycle = std::max({cycleAt(endOf(note)), nextRelease_, note.firstCycle});
  if (note.releaseCycle != kNever) endings_.push(note);
}

void NoteList::unschedule(Note& note) {
  if (note.releaseCycle != kNever) endings_.remove(note);
  note.releaseCycle = kNever;
}

void NoteList::release(Note& note) {
  if (note.released) return;
  unschedule(note);
  note.released = true;
  note.extensionSinceRelease = 0;
  field(note, NoteField::Released) = 1;
  released_.append(note);
}

void NoteList::startWaiting() {
  for (Note& note : waiting_) {
    waiting_.remove(note);
    note.waiting = false;
    start(note);
  }
}

void NoteList::rescale(double stretch) {
  const auto rescaleNote = [&, now = static_cast<double>(now_)](Note& note) {
    if (note.scoreEnd == kEndless || note.scoreEnd <= now) return;
    const double growth = (note.scoreEnd - now) * (stretch - 1);
    note.scoreEnd += growth;
    if (note.seconds != -1) setSeconds(note, note.seconds + clock_.secondsAt(growth));
    schedule(note);
  };
  for (const InstrumentPool* pool : active_) {
    for (Note& note : pool->notes()) {
      if (!note.waiting) rescaleNote(note);
    }
  }
  for (Note& note : waiting_) rescaleNote(note);
}

void NoteList::terminateUnlessExtended() {
  bool anyTerminated = false;
  for (Note& note : released_) {
    released_.remove(note);
    // An extension of one period keeps a released note alive; `sasbf` relies on that (5.8.6.7.15).
    if (note.mustEnd || cycleAt(1 - note.extensionSinceRelease) > 0) {
      terminate(note);
      anyTerminated = true;
    } else {
      note.released = false;
      field(note, NoteField::Released) = 0;
      schedule(note);
    }
  }
  if (!anyTerminated) return;
  changed_ = true;
  std::erase_if(active_, [](const InstrumentPool* pool) { return pool->runningCount() == 0; });
  for (InstrumentPool* pool : active_) pool->compact();
}

void NoteList::terminate(Note& note) {
  runtime_.release(note);
  setAwaited(note, false);
  if (note.source == NoteSource::Orchestra) {
    effectCount_ -= note.pool->runsInCycles();
  } else {
    --count_;
  }
  if (note.waiting) waiting_.remove(note);
  if (note.stealable) stealable_.remove(note);
  if (note.label) note.label->notes.remove(note);
  note.inherited.channel->listOf(note).remove(note);
  note.pool->remove(note);
  runtime_.memory().free(&note);
}

}  // namespace saol::scheduler
