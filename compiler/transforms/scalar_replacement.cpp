// The passes that decide which variables a note has to keep.

#include <fmt/core.h>

#include <map>

#include "compiler/analysis/liveness.h"
#include "compiler/ir/fold.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

template <class Visit>
void forEachSlotAccess(Unit& unit, const Visit& visit) {
  forEach(unit, [&](ValueId id) {
    if (touchesSlot(unit[id].op)) visit(unit[id]);
  });
}

void splitArrays(Unit& unit, PassContext& context) {
  std::vector<bool> isIndexed(unit.slots.size());
  forEachSlotAccess(unit, [&](const Instruction& access) {
    if (unit[access.index()].op != Op::Constant) isIndexed[access.slot()] = true;
  });

  const ValueId zero = internConstant(unit, Type::Int, 0);
  std::map<std::pair<SlotId, ValueId>, SlotId> elements;
  forEachSlotAccess(unit, [&](Instruction& access) {
    const SlotId array = access.slot();
    if (unit.slots[array].length > 1) {
      if (isIndexed[array] || unit.slots[array].isExternal()) return;
      const auto [entry, isNew] = elements.try_emplace({array, access.index()}, unit.slots.size());
      if (isNew) {
        Slot element = unit.slots[array];
        element.name += fmt::format(".{}", unit[access.index()].immediate);
        element.length = 1;
        unit.slots.push_back(std::move(element));
        context.count(Transform::SplitArray);
      }
      access.immediate = entry->second;
    }
    access.operands[0] = zero;
    access.bounds = Bounds::Checked;
  });
}

void privatise(Unit& unit, PassContext& context) {
  const std::vector<bool> isLiveIn = liveInSlots(unit, {unit.init, unit.control, unit.prologue, unit.audio});
  forEachSlotAccess(unit, [&](const Instruction& access) {
    Slot& slot = unit.slots[access.slot()];
    if (!slot.isState || isLiveIn[access.slot()] || slot.isExternal()) return;
    slot.isState = false;
    context.count(Transform::Privatise);
  });
}

}  // namespace

constexpr Pass kSplitArrays{"split-arrays", splitArrays};
constexpr Pass kPrivatise{"privatise", privatise};

}  // namespace saol::ir
