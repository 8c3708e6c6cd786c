#pragma once

// Visiting, copying and removing instructions.

#include <algorithm>
#include <span>
#include <unordered_map>

#include "compiler/ir/ir.h"

namespace saol::ir {

using Instructions = std::span<const ValueId>;
using ValueMap = std::unordered_map<ValueId, ValueId>;

/// Calls `visit(id)` for every instruction in `block`, at any depth, outer ones first.
template <class Visit>
void forEach(const Unit& unit, Instructions block, const Visit& visit) {
  for (const ValueId id : block) {
    visit(id);
    forEach(unit, unit[id].first, visit);
    forEach(unit, unit[id].second, visit);
  }
}

/// The same for `root` and all that is nested in it.
template <class Visit>
void forEachIn(const Unit& unit, ValueId root, const Visit& visit) {
  forEach(unit, Instructions(&root, 1), visit);
}

/// The same for all sections of a unit.
template <class Visit>
void forEach(const Unit& unit, const Visit& visit) {
  for (const Block* section : unit.sections()) forEach(unit, *section, visit);
}

/// Whether an instruction in `block`, at any depth, satisfies `test`.
template <class Test>
bool contains(const Unit& unit, Instructions block, const Test& test) {
  return std::ranges::any_of(block, [&](ValueId id) {
    const Instruction& instruction = unit[id];
    return test(instruction) || contains(unit, instruction.first, test) ||
           contains(unit, instruction.second, test);
  });
}

/// Removes the instructions that `remove` picks, at any depth, and counts them.
template <class Remove>
size_t eraseIf(Unit& unit, Block& block, const Remove& remove) {
  size_t erased = std::erase_if(block, remove);
  for (const ValueId id : block)
    erased += eraseIf(unit, unit[id].first, remove) + eraseIf(unit, unit[id].second, remove);
  return erased;
}

/// How many instructions `block` holds, at any depth.
size_t sizeOf(const Unit& unit, Instructions block);
size_t sizeOf(const Unit& unit);

/// The outermost instructions of all that one function runs: for the a-pass, also its prologue and the start
/// of its runs.
Block wholePass(const Unit& unit, Rate pass);

void replaceOperands(Instruction& instruction, const ValueMap& replacements);

/// Copies a block. `copies` receives the new name of each instruction.
Block clone(Unit& unit, Instructions block, ValueMap& copies);

struct StageView {
  Stage::Kind kind;
  Instructions body;
};

/// The stages of the plan, each with its part of the a-pass.
std::vector<StageView> stagesOf(const Unit& unit);

}  // namespace saol::ir
