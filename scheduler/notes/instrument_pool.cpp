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

Section::Section(const Module& module, const InstrumentDescriptor& instrument, uint32_t index,
                 MemoryPool& pool)
    : instrument_(instrument),
      index_(index),
      pool_(pool),
      init_(reinterpret_cast<NotePass>(findPass(module, instrument, instrument.initSymbol))),
      control_(findPass(module, instrument, instrument.controlSymbol)),
      audio_(reinterpret_cast<AudioPass>(findPass(module, instrument, instrument.audioSymbol))) {}

bool Section::add(Note& note) {
  const GroupLayout layout = instrument_.layout;
  if (Group* group = openGroup()) {
    seat(note, *group);
    forEachCell(layout, [state = group->state(), lane = note.lane](size_t offset, size_t size) {
      std::memset(state + offset + lane * size, 0, size);
    });
  } else {
    void* memory = pool_.allocate(sizeof(Group) + layout.bytes());
    if (!memory) return false;
    searchFrom_ = new (memory) Group{.serial = nextSerial_++};
    groups_.append(*searchFrom_);
    ++groupCount_;
    seat(note, *searchFrom_);
  }
  note.section = this;
  note.memory.countIn(ownedBytes_);
  notes_.append(note);
  ++noteCount_;
  return true;
}

void Section::remove(Note& note) {
  setRunning(note, false);
  vacate(*note.group, note.lane);
  notes_.remove(note);
  --noteCount_;
}

void Section::setRunning(Note& note, bool running) {
  if (isRunning(note) == running) return;
  note.group->running ^= 1U << note.lane;
  runningCount_ += running ? 1 : -1;
}

void Section::compact() {
  const GroupLayout layout = instrument_.layout;
  while (groupCount_ > 1 && noteCount_ <= (groupCount_ - 1) * layout.lanes) {
    Group& from = *groups_.last();
    const uint32_t lane = std::countr_zero(from.occupied);
    Note& note = *from.notes[lane];
    const bool running = isRunning(note);
    setRunning(note, false);
    seat(note, *openGroup());
    forEachCell(layout,
                [to = note.group->state(), toLane = note.lane, &from, lane](size_t offset, size_t size) {
                  std::memcpy(to + offset + toLane * size, from.state() + offset + lane * size, size);
                });
    setRunning(note, running);
    vacate(from, lane);
  }
}

Group* Section::openGroup() {
  const uint32_t full = (1U << instrument_.layout.lanes) - 1;
  if (noteCount_ == groupCount_ * instrument_.layout.lanes) searchFrom_ = nullptr;
  while (searchFrom_ && searchFrom_->occupied == full) searchFrom_ = searchFrom_->inSection.next;
  return searchFrom_;
}

void Section::seat(Note& note, Group& group) {
  note.group = &group;
  note.lane = std::countr_one(group.occupied);
  group.occupied |= 1U << note.lane;
  group.notes[note.lane] = &note;
}

void Section::vacate(Group& group, uint32_t lane) {
  group.occupied &= ~(1U << lane);
  if (group.occupied != 0) {
    if (!searchFrom_ || group.serial < searchFrom_->serial) searchFrom_ = &group;
    return;
  }
  if (searchFrom_ == &group) searchFrom_ = group.inSection.next;
  groups_.remove(group);
  --groupCount_;
  pool_.free(&group);
}

void Section::runInit(Engine& engine, Note& note) const {
  if (init_) init_(&engine, note.group->state(), note.lane);
}

void Section::runControl(Engine& engine) const {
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
    distrustLoops(engine);
  }
  if (count > 0) pass(&engine, refs.data(), count);
}

void Section::runOrderedControl(Engine& engine) const {
  const auto pass = reinterpret_cast<NotePass>(control_);
  for (const Note& note : notes_) {
    if (isRunning(note)) pass(&engine, note.group->state(), note.lane);
    distrustLoops(engine);
  }
}

}  // namespace saol::scheduler
