#include <fmt/core.h>

#include "compiler/ir/walk.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

constexpr uint64_t kMaxCellsPerNote = 1 << 22;
constexpr uint64_t kMaxTemporaries = 1 << 18;

/// A slot that nothing uses is left with no elements.
void layOut(Unit& unit, PassContext&) {
  std::vector<bool> isUsed(unit.slots.size());
  forEach(unit, [&](ValueId id) {
    if (touchesSlot(unit[id].op)) isUsed[unit[id].slot()] = true;
  });

  auto wide = static_cast<uint64_t>(NotePointer::Count);
  auto narrow = static_cast<uint64_t>(NoteField::Count);
  uint64_t temporaries = 0;
  for (SlotId id = 0; id < unit.slots.size(); ++id) {
    Slot& slot = unit.slots[id];
    if (!isUsed[id] && !slot.isExternal()) slot.length = 0;
    uint64_t& next = !slot.isState ? temporaries : bytesOf(slot.type) == 8 ? wide : narrow;
    if (slot.isState) slot.cell = next;
    next += slot.length;
  }
  if (wide + narrow > kMaxCellsPerNote) {
    throw LimitError(unit.range, fmt::format("a note of '{}' passes the state limit of {} values", unit.name,
                                             kMaxCellsPerNote));
  }
  if (temporaries > kMaxTemporaries) {
    throw LimitError(unit.range,
                     fmt::format("'{}' passes the limit of {} temporary values", unit.name, kMaxTemporaries));
  }
  unit.wideCells = wide;
  unit.narrowCells = narrow;
}

}  // namespace

constexpr Pass kLayOut{"lay-out", layOut};

}  // namespace saol::ir
