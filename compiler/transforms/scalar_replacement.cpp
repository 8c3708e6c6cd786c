// Transforms that decide which variables a note has to keep.

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "compiler/analysis/analysis.h"
#include "compiler/ir/fold.h"
#include "compiler/transforms/passes.h"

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
  const std::vector<bool> carried = carriedSlots(unit, {&unit.init, &unit.control, &unit.audio});
  forEachAccess(unit, [&](const Instruction& access) {
    Slot& slot = unit.slots[access.immediate];
    if (!carried[access.immediate] && !slot.isExternal()) slot.isState = false;
  });
}

}  // namespace saol::ir
