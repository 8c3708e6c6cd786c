#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "runtime/abi/module.h"
#include "runtime/memory/memory_pool.h"
#include "scheduler/notes/note.h"

namespace saol::scheduler {

/// The loop limit is never lowered below this many iterations, unless the host sets it so.
inline constexpr int32_t kMinLoopLimit = 1 << 20;

/// If one note is in an endless loop, the others probably are too. Lower the limit for the rest of the pass,
/// so that each does not use up the full one.
inline void lowerLoopLimitAfterRunaway(Engine& engine) {
  if (engine.stopped) engine.loopLimit = std::min(engine.loopLimit, kMinLoopLimit);
}

/// The notes that run side by side in the lanes of one vector. Their cells follow this header in memory.
struct alignas(kGroupAlignment) Group {
  uint32_t occupied = 0;  ///< Bit n: lane n holds a note.
  uint32_t running = 0;   ///< Bit n: its k- and a-passes run.
  uint64_t serial = 0;
  ListLinks<Group> inPool;
  std::array<Note*, kMaxLanes> notes{};

  std::byte* state() { return reinterpret_cast<std::byte*>(this + 1); }
};

/// The code of one instrument, and the notes that play it, packed into groups.
class InstrumentPool {
 public:
  using Groups = IntrusiveList<Group, &Group::inPool>;
  using Notes = IntrusiveList<Note, &Note::inPool>;

  InstrumentPool(const Module& module, const InstrumentDescriptor& instrument, uint32_t index,
                 MemoryPool& memory);

  const InstrumentDescriptor& instrument() const { return instrument_; }
  uint32_t index() const { return index_; }
  /// This instrument's bit in InheritedContext::ancestors. Beyond 64 instruments, several share one.
  uint64_t ancestorBit() const { return uint64_t{1} << index_ % 64; }
  AudioPass audioPass() const { return audio_; }
  bool runsInCycles() const { return audio_ || control_; }

  const Notes& notes() const { return notes_; }  ///< Oldest first.
  const Groups& groups() const { return groups_; }
  uint32_t groupCount() const { return groupCount_; }
  uint32_t runningCount() const { return runningCount_; }
  /// The groups, and the buffers and tables that the notes own.
  size_t memoryBytes() const { return groupCount_ * instrument_.layout.bytes() + ownedBytes_; }

  /// Gives the note the lowest free lane, with every cell zero. It moves no other. False without memory.
  bool add(Note& note);
  void remove(Note& note);
  void setRunning(Note& note, bool running);

  /// Moves notes until there are no more groups than needed. No pass may be under way.
  void compact();

  void runInit(Engine& engine, Note& note) const;
  void runControl(Engine& engine) const;

  template <class T = float>
  T& cell(const Note& note, uint32_t index) const {
    const GroupLayout& layout = instrument_.layout;
    const size_t offset =
        std::is_pointer_v<T> ? layout.wideOffset(index, note.lane) : layout.narrowOffset(index, note.lane);
    return *reinterpret_cast<T*>(note.group->state() + offset);
  }

 private:
  Group* openGroup();
  void assignLane(Note& note, Group& group);
  void freeLane(Group& group, uint32_t lane);
  void runOrderedControl(Engine& engine) const;

  const InstrumentDescriptor& instrument_;
  uint32_t index_;
  MemoryPool& memory_;
  NotePass init_;
  void* control_;
  AudioPass audio_;

  Notes notes_;
  Groups groups_;
  Group* searchFrom_ = nullptr;  ///< The groups before it are full. Null where all are.
  uint64_t nextSerial_ = 0;
  uint32_t noteCount_ = 0;
  uint32_t groupCount_ = 0;
  uint32_t runningCount_ = 0;
  size_t ownedBytes_ = 0;
};

template <class T = float>
T& field(const Note& note, NoteField field) {
  return note.pool->cell<T>(note, static_cast<uint32_t>(field));
}

inline bool isRunning(const Note& note) { return (note.group->running >> note.lane & 1) != 0; }

}  // namespace saol::scheduler
