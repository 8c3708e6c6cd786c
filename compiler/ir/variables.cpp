// Transforms that decide which variables a note has to keep.

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "compiler/ir/fold.h"
#include "compiler/ir/transforms.h"

namespace saol::ir {
namespace {

template <class Visit>
void forEachAccess(Unit& unit, const Visit& visit) {
  for (const Rate pass : kPasses) {
    forEach(unit, unit.pass(pass), [&](ValueId id) {
      if (touchesSlot(unit[id].op)) visit(unit[id]);
    });
  }
}

/// Finds the slots whose value from an earlier pass or frame may be read.
class CarriedSlots {
 public:
  explicit CarriedSlots(const Unit& unit)
      : unit_(unit), carried_(unit.slots.size()), assigned_(unit.slots.size()) {
    for (const Rate pass : kPasses) unassign(visit(unit.pass(pass)));
  }

  bool contains(SlotId slot) const { return carried_[slot]; }

 private:
  /// Gives the slots that every path through `block` assigns, and that were not assigned before it.
  std::vector<SlotId> visit(const Block& block) {
    std::vector<SlotId> added;
    const auto assign = [&](SlotId slot) {
      if (!assigned_[slot] && unit_.slots[slot].length == 1) added.push_back(slot);
      assigned_[slot] = unit_.slots[slot].length == 1;
    };
    for (const ValueId id : block) {
      const Instruction& instruction = unit_[id];
      if (readsSlot(instruction.op) && (instruction.op != Op::Load || !assigned_[instruction.immediate])) {
        carried_[instruction.immediate] = true;
      }
      if (instruction.op == Op::Store) assign(instruction.immediate);
      if (isControl(instruction.op)) std::ranges::for_each(visitControl(instruction), assign);
    }
    return added;
  }

  std::vector<SlotId> visitControl(const Instruction& control) {
    std::vector<SlotId> first = visit(control.first);
    if (control.op != Op::While) unassign(first);
    const std::vector<SlotId> second = visit(control.second);
    std::erase_if(first, [&](SlotId slot) { return !assigned_[slot]; });
    unassign(first);
    unassign(second);
    return first;
  }

  void unassign(const std::vector<SlotId>& slots) {
    for (const SlotId slot : slots) assigned_[slot] = false;
  }

  const Unit& unit_;
  std::vector<bool> carried_, assigned_;
};

}  // namespace

void splitArrays(Unit& unit) {
  std::vector<bool> isIndexed(unit.slots.size());
  forEachAccess(unit, [&](const Instruction& access) {
    if (unit[access.operands[0]].op != Op::Constant) isIndexed[access.immediate] = true;
  });

  const ValueId zero = internConstant(unit, Type::Int, 0);
  std::map<std::pair<SlotId, ValueId>, SlotId> elements;
  forEachAccess(unit, [&](Instruction& access) {
    const auto array = static_cast<SlotId>(access.immediate);
    if (unit.slots[array].length > 1) {
      if (isIndexed[array] || unit.slots[array].isExternal()) return;
      const auto [entry, isNew] = elements.try_emplace({array, access.operands[0]}, unit.slots.size());
      if (isNew) {
        Slot element = unit.slots[array];
        element.name += fmt::format(".{}", unit[access.operands[0]].immediate);
        element.length = 1;
        unit.slots.push_back(std::move(element));
      }
      access.immediate = entry->second;
    }
    access.operands[0] = zero;
  });
}

void privatise(Unit& unit) {
  const CarriedSlots carried(unit);
  forEachAccess(unit, [&](const Instruction& access) {
    Slot& slot = unit.slots[access.immediate];
    if (!carried.contains(access.immediate) && !slot.isExternal()) slot.isState = false;
  });
}

}  // namespace saol::ir
