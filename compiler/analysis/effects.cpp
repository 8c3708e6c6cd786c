#include "compiler/analysis/effects.h"

#include "runtime/abi/services.h"

namespace saol::ir {

Effects::Effects(const Unit& unit, Instructions block)
    : readsSlot(unit.slots.size()),
      writesSlot(unit.slots.size()),
      readsRegion(unit.regions.size()),
      writesRegion(unit.regions.size()),
      unit_(unit) {
  forEach(unit, block, [&](ValueId id) { add(unit[id]); });
}

void Effects::add(const Instruction& instruction) {
  if (ir::readsSlot(instruction.op)) readsSlot[instruction.slot()] = true;
  if (ir::writesSlot(instruction.op)) writesSlot[instruction.slot()] = true;
  for (const RegionId region : instruction.reads) readsRegion[region] = true;
  for (const RegionId region : instruction.writes) writesRegion[region] = true;
  if (instruction.op == Op::Call && instruction.immediate == static_cast<uint64_t>(Service::StartNote))
    startsNotes_ = true;
}

bool Effects::writesAny(const Memory& memory) const {
  return std::ranges::any_of(memory, [&](RegionId region) { return writesRegion[region]; }) ||
         (startsNotes_ && isShared(unit_, memory));
}

bool Effects::changesInputOf(const Instruction& reader) const {
  return ir::readsSlot(reader.op) ? writesSlot[reader.slot()] : writesAny(reader.reads);
}

bool isShared(const Unit& unit, const Memory& memory) {
  return std::ranges::any_of(memory, [&](RegionId region) { return unit.regions[region].isShared; });
}

bool writesShared(const Unit& unit, Instructions block) {
  return contains(unit, block,
                  [&](const Instruction& instruction) { return isShared(unit, instruction.writes); });
}

bool isEvent(const Unit& unit, const Instruction& instruction) {
  if (instruction.op != Op::Rarely) return instruction.op == Op::RingStep || isCold(instruction.op);
  return contains(unit, instruction.first, [&](const Instruction& inner) {
    return inner.op == Op::Call || writesMemory(inner.op) ||
           (writesSlot(inner.op) && unit.slots[inner.slot()].isState);
  });
}

}  // namespace saol::ir
