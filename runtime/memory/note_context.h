#pragma once

#include <cstdint>

#include "runtime/memory/memory_pool.h"

namespace saol {

struct TableCopy;

/// What the runtime keeps for one note. The scheduler derives its note from this, never moves it, and hands
/// it to Runtime::release at the note's end, after which it can serve another note.
struct NoteContext {
  /// Set by the scheduler before the i-pass, to the value of NoteField::NoiseKey.
  uint32_t noiseKey = 0;
  uint32_t tablesBuilt = 0;  ///< Keeps the note's `random` tables apart.
  MemoryPool::Owner memory;
  TableCopy* tableCopies = nullptr;
};

}  // namespace saol
