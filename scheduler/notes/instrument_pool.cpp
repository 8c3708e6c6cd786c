#include "scheduler/notes/instrument_pool.h"

#include <bit>
#include <cstring>
#include <new>

namespace saol::scheduler {
namespace {

void* findPass(const Module& module, const InstrumentDescriptor& instrument, const std::string& symbol) {
  return instrument.compiled && !symbol.empty() ? module.find(symbol) : nullptr;
}

/// Calls `visit(offset, size)` for each cell of lane 0. Lane n lies n sizes further on.
template <class Visitor>
void forEachCell(const GroupLayout& layout, Visitor visit) {
  for (uint32_t cell = 0; cell < layout.wideCells; ++cell) visit(layout.wideOffset(cell), size_t{8});
  for (uint32_t cell = 0; cell < layout.narrowCells; ++cell) visit(layout.narrowOffset(cell), size_t{4});
}

}  // namespace

InstrumentPool::InstrumentPool(const Module& module, const InstrumentDescriptor& instrument, uint32_t index,
                               MemoryPool& memory)
    : instrument_(instrument),
      index_(index),
      memory_(memory),
      init_(reinterpret_cast<NotePass>(findPass(module, instrument, instrument.initSymbol))),
      control_(findPass(module, instrument, instrument.controlSymbol)),
      audio_(reinterpret_cast<AudioPass>(findPass(module, instrument, instrument.audioSymbol))) {}

bool InstrumentPool::add(Note& note) {
  const GroupLayout layout = instrument_.layout;
  if (Group* group = openGroup()) {
    assignLane(note, *group);
    forEachCell(layout, [state = group->state(), lane = note.lane](size_t offset, size_t size) {
      std::memset(state + offset + lane * size, 0, size);
    });
  } else {
    void* block = memory_.allocate(sizeof(Group) + layout.bytes());
    if (!block) return false;
    searchFrom_ = new (block) Group{.serial = nextSerial_++};
    groups_.append(*searchFrom_);
    ++groupCount_;
    assignLane(note, *searchFrom_);
  }
  note.pool = this;
  note.memory.countIn(ownedBytes_);
  notes_.append(note);
  ++noteCount_;
  return true;
}

void InstrumentPool::remove(Note& note) {
  setRunning(note, false);
  freeLane(*note.group, note.lane);
  notes_.remove(note);
  --noteCount_;
}

void InstrumentPool::setRunning(Note& note, bool running) {
  if (isRunning(note) == running) return;
  note.group->running ^= 1U << note.lane;
  runningCount_ += running ? 1 : -1;
}

void InstrumentPool::compact() {
  const GroupLayout layout = instrument_.layout;
  while (groupCount_ > 1 && noteCount_ <= (groupCount_ - 1) * layout.lanes) {
    Group& from = *groups_.last();
    const uint32_t lane = std::countr_zero(from.occupied);
    Note& note = *from.notes[lane];
    const bool running = isRunning(note);
    setRunning(note, false);
    assignLane(note, *openGroup());
    forEachCell(layout,
                [to = note.group->state(), toLane = note.lane, &from, lane](size_t offset, size_t size) {
                  std::memcpy(to + offset + toLane * size, from.state() + offset + lane * size, size);
                });
    setRunning(note, running);
    freeLane(from, lane);
  }
}

Group* InstrumentPool::openGroup() {
  const uint32_t full = (1U << instrument_.layout.lanes) - 1;
  if (noteCount_ == groupCount_ * instrument_.layout.lanes) searchFrom_ = nullptr;
  while (searchFrom_ && searchFrom_->occupied == full) searchFrom_ = searchFrom_->inPool.next;
  return searchFrom_;
}

void InstrumentPool::assignLane(Note& note, Group& group) {
  note.group = &group;
  note.lane = std::countr_one(group.occupied);
  group.occupied |= 1U << note.lane;
  group.notes[note.lane] = &note;
}

void InstrumentPool::freeLane(Group& group, uint32_t lane) {
  group.occupied &= ~(1U << lane);
  if (group.occupied != 0) {
    if (!searchFrom_ || group.serial < searchFrom_->serial) searchFrom_ = &group;
    return;
  }
  if (searchFrom_ == &group) searchFrom_ = group.inPool.next;
  groups_.remove(group);
  --groupCount_;
  memory_.free(&group);
}

void InstrumentPool::runInit(Engine& engine, Note& note) const {
  if (init_) init_(&engine, note.group->state(), note.lane);
}

void InstrumentPool::runControl(Engine& engine) const {
  if (!control_) return;
  if (instrument_.orderedControl) {
    runOrderedControl(engine);
    return;
  }
  const auto pass = reinterpret_cast<GroupPass>(control_);
  constexpr uint32_t kGroupsPerCall = 32;
  std::array<GroupRef, kGroupsPerCall> refs;
  uint32_t count = 0;
  for (Group& group : groups_) {
    if (group.running != 0) refs[count++] = {group.state(), group.running};
    if (count < kGroupsPerCall) continue;
    pass(&engine, refs.data(), std::exchange(count, 0));
    lowerLoopLimitAfterRunaway(engine);
  }
  if (count > 0) pass(&engine, refs.data(), count);
}

void InstrumentPool::runOrderedControl(Engine& engine) const {
  const auto pass = reinterpret_cast<NotePass>(control_);
  for (const Note& note : notes_) {
    if (isRunning(note)) pass(&engine, note.group->state(), note.lane);
    lowerLoopLimitAfterRunaway(engine);
  }
}

}  // namespace saol::scheduler
