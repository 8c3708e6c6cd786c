#include "compiler/ir/walk.h"

namespace saol::ir {

size_t sizeOf(const Unit& unit, Instructions block) {
  size_t size = 0;
  forEach(unit, block, [&](ValueId) { ++size; });
  return size;
}

size_t sizeOf(const Unit& unit) {
  size_t size = 0;
  forEach(unit, [&](ValueId) { ++size; });
  return size;
}

Block wholePass(const Unit& unit, Rate pass) {
  if (pass != Rate::Audio) return unit.pass(pass);
  Block all = unit.prologue;
  all.insert(all.end(), unit.plan.runStart.begin(), unit.plan.runStart.end());
  all.insert(all.end(), unit.audio.begin(), unit.audio.end());
  return all;
}

void replaceOperands(Instruction& instruction, const ValueMap& replacements) {
  for (ValueId& operand : instruction.operands) {
    if (const auto found = replacements.find(operand); found != replacements.end()) operand = found->second;
  }
}

Block clone(Unit& unit, Instructions block, ValueMap& copies) {
  Block cloned;
  for (const ValueId id : block) {
    Instruction copy = unit[id];
    copy.first = clone(unit, unit[id].first, copies);
    copy.second = clone(unit, unit[id].second, copies);
    replaceOperands(copy, copies);
    cloned.push_back(copies[id] = static_cast<ValueId>(unit.instructions.size()));
    unit.instructions.push_back(std::move(copy));
  }
  return cloned;
}

std::vector<StageView> stagesOf(const Unit& unit) {
  std::vector<StageView> views;
  Instructions rest = unit.audio;
  for (const Stage& stage : unit.plan.stages) {
    const size_t size = std::min<size_t>(stage.size, rest.size());
    views.push_back({stage.kind, rest.first(size)});
    rest = rest.subspan(size);
  }
  return views;
}

}  // namespace saol::ir
