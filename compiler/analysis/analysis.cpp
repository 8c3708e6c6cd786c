#include "compiler/analysis/analysis.h"

#include <algorithm>

#include "compiler/ir/fold.h"

namespace saol::ir {

namespace {

class CarriedSlots {
 public:
  CarriedSlots(const Unit& unit, std::initializer_list<const Block*> blocks)
      : unit_(unit), carried_(unit.slots.size()), assigned_(unit.slots.size()) {
    for (const Block* block : blocks) unassign(visit(*block));
  }

  const std::vector<bool>& all() const { return carried_; }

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

std::vector<bool> carriedSlots(const Unit& unit, std::initializer_list<const Block*> blocks) {
  return CarriedSlots(unit, blocks).all();
}

Effects::Effects(const Unit& unit)
    : readsSlot(unit.slots.size()),
      writesSlot(unit.slots.size()),
      readsRegion(unit.regions.size()),
      writesRegion(unit.regions.size()) {}

Effects::Effects(const Unit& unit, const Block& block) : Effects(unit) {
  forEach(unit, block, [&](ValueId id) { add(unit[id]); });
}

void Effects::add(const Instruction& instruction) {
  if (ir::readsSlot(instruction.op)) readsSlot[instruction.immediate] = true;
  if (ir::writesSlot(instruction.op)) writesSlot[instruction.immediate] = true;
  for (const RegionId region : instruction.reads) readsRegion[region] = true;
  for (const RegionId region : instruction.writes) writesRegion[region] = true;
}

bool Effects::writesAny(const Memory& memory) const {
  return std::ranges::any_of(memory, [&](RegionId region) { return writesRegion[region]; });
}

bool contains(const Unit& unit, const Block& block, const std::function<bool(const Instruction&)>& test) {
  return std::ranges::any_of(block, [&](ValueId id) {
    const Instruction& instruction = unit[id];
    return test(instruction) || contains(unit, instruction.first, test) ||
           contains(unit, instruction.second, test);
  });
}

size_t sizeOf(const Unit& unit, const Block& block) {
  size_t size = 0;
  forEach(unit, block, [&](ValueId) { ++size; });
  return size;
}

size_t sizeOf(const Unit& unit) {
  size_t size = unit.audioPrologue.size();
  for (const Rate pass : kPasses) size += sizeOf(unit, unit.pass(pass));
  return size;
}

Variance::Variance(const Unit& unit, const Block& block, Source isSource)
    : unit_(unit),
      isSource_(std::move(isSource)),
      values_(unit.instructions.size()),
      slots_(unit.slots.size()) {
  do {
    changed_ = false;
    visit(block, false);
  } while (changed_);
}

void Variance::visit(const Block& block, bool divergent) {
  for (const ValueId id : block) {
    const Instruction& instruction = unit_[id];
    const bool varying =
        isSource_(instruction) || (instruction.op == Op::Load && slots_[instruction.immediate]) ||
        std::ranges::any_of(instruction.operands, [&](ValueId operand) { return varies(operand); });
    // A loop's condition comes after the loop itself, so a change there needs another round too.
    if (varying && !values_[id]) values_[id] = changed_ = true;
    if (instruction.op == Op::Store && !unit_.slots[instruction.immediate].isState &&
        (varying || divergent) && !slots_[instruction.immediate]) {
      slots_[instruction.immediate] = changed_ = true;
    }
    visit(instruction.first, divergent || varying);
    visit(instruction.second, divergent || varying);
  }
}

Variance varianceAcrossNotes(const Unit& unit, Rate pass) {
  Block block = unit.pass(pass);
  if (pass == Rate::Audio) block.insert(block.begin(), unit.audioPrologue.begin(), unit.audioPrologue.end());
  return {unit, block, [&](const Instruction& instruction) {
            return instruction.op == Op::Field || instruction.op == Op::Call ||
                   (touchesSlot(instruction.op) && unit.slots[instruction.immediate].isState);
          }};
}

Block joined(const std::vector<Stage>& stages) {
  Block all;
  for (const Stage& stage : stages) all.insert(all.end(), stage.body.begin(), stage.body.end());
  return all;
}

Variance varianceAcrossFrames(const Unit& unit, const Block& frame) {
  const Effects effects(unit, frame);
  return {unit, frame, [&](const Instruction& instruction) {
            if (instruction.op == Op::Input || instruction.op == Op::Call) return true;
            if (!touchesSlot(instruction.op)) return effects.writesAny(instruction.reads);
            return unit.slots[instruction.immediate].isState && effects.writesSlot[instruction.immediate];
          }};
}

std::optional<double> stepPerTurn(const Unit& unit, const Instruction& loop, SlotId slot) {
  const auto writesIt = [&](ValueId id) { return writesSlot(unit[id].op) && unit[id].immediate == slot; };
  size_t writes = 0;
  for (const Block* block : {&loop.first, &loop.second})
    forEach(unit, *block, [&](ValueId id) { writes += writesIt(id); });
  const auto store = std::ranges::find_if(loop.second, writesIt);
  if (unit.slots[slot].length != 1 || writes != 1 || store == loop.second.end() ||
      unit[*store].op != Op::Store) {
    return std::nullopt;
  }

  const Instruction& sum = unit[unit[*store].operands[1]];
  const auto loadsIt = [&](ValueId id) {
    const bool inLoop = std::ranges::count(loop.first, id) + std::ranges::count(loop.second, id) > 0;
    return inLoop && unit[id].op == Op::Load && unit[id].immediate == slot;
  };
  if (sum.op == Op::Add && loadsIt(sum.operands[1])) return numberOf(unit[sum.operands[0]]);
  if ((sum.op != Op::Add && sum.op != Op::Subtract) || !loadsIt(sum.operands[0])) return std::nullopt;
  const std::optional<double> step = numberOf(unit[sum.operands[1]]);
  return step && sum.op == Op::Subtract ? -*step : step;
}

bool isRareEvent(const Unit& unit, const Instruction& instruction) {
  return instruction.op == Op::If && instruction.rare &&
         contains(unit, instruction.first, [&](const Instruction& inner) {
           return inner.op == Op::Call || inner.op == Op::Write ||
                  (writesSlot(inner.op) && unit.slots[inner.immediate].isState);
         });
}

}  // namespace saol::ir
