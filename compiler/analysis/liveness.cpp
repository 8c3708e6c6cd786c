#include "compiler/analysis/liveness.h"

#include <map>
#include <utility>

namespace saol::ir {
namespace {

class LiveInFinder {
 public:
  explicit LiveInFinder(const Unit& unit)
      : unit_(unit), isLiveIn_(unit.slots.size()), isAssigned_(unit.slots.size()) {}

  std::vector<bool> run(std::initializer_list<Instructions> blocks) {
    for (const Instructions block : blocks) unassign(visit(block));
    return std::move(isLiveIn_);
  }

 private:
  /// Gives the slots that every path through `block` assigns, and that were not assigned before it. An array
  /// never counts as assigned.
  std::vector<SlotId> visit(Instructions block) {
    std::vector<SlotId> added;
    const auto assign = [&](SlotId slot) {
      if (isAssigned_[slot] || unit_.slots[slot].length != 1) return;
      isAssigned_[slot] = true;
      added.push_back(slot);
    };
    for (const ValueId id : block) {
      const Instruction& instruction = unit_[id];
      if (readsSlot(instruction.op) && (instruction.op != Op::Load || !isAssigned_[instruction.slot()]))
        isLiveIn_[instruction.slot()] = true;
      if (instruction.op == Op::Store) assign(instruction.slot());
      if (hasBlocks(instruction.op)) std::ranges::for_each(visitNested(instruction), assign);
    }
    return added;
  }

  /// A branch assigns what both its arms do, and a loop what its header does.
  std::vector<SlotId> visitNested(const Instruction& control) {
    std::vector<SlotId> first = visit(control.first);
    if (control.op != Op::While) unassign(first);
    const std::vector<SlotId> second = visit(control.second);
    std::erase_if(first, [&](SlotId slot) { return !isAssigned_[slot]; });
    unassign(first);
    unassign(second);
    return first;
  }

  void unassign(const std::vector<SlotId>& slots) {
    for (const SlotId slot : slots) isAssigned_[slot] = false;
  }

  const Unit& unit_;
  std::vector<bool> isLiveIn_, isAssigned_;
};

class LiveMarker {
 public:
  LiveMarker(const Unit& unit, const std::function<bool(ValueId)>& isRoot)
      : unit_(unit), isRoot_(isRoot), isLive_(unit.instructions.size()), places_(unit.instructions.size()) {}

  std::vector<bool> run(std::initializer_list<Instructions> blocks) {
    uint32_t section = 0;
    for (const Instructions block : blocks) index(block, {++section, std::nullopt});
    while (!pending_.empty()) {
      const ValueId id = pending_.back();
      pending_.pop_back();
      propagate(id);
    }
    return std::move(isLive_);
  }

 private:
  struct Place {
    uint32_t section = 0;
    std::optional<ValueId> parent;
  };

  /// A slot, and for a temporary its section.
  using Variable = std::pair<SlotId, uint32_t>;

  Variable variableOf(ValueId access) const {
    const SlotId slot = unit_[access].slot();
    return {slot, unit_.slots[slot].isState ? 0 : places_[access].section};
  }

  void index(Instructions block, Place place) {
    for (const ValueId id : block) {
      places_[id] = place;
      if (writesSlot(unit_[id].op)) writers_[variableOf(id)].push_back(id);
      if (isRoot_(id)) mark(id);
      index(unit_[id].first, {place.section, id});
      index(unit_[id].second, {place.section, id});
    }
  }

  void mark(ValueId id) {
    if (!isLive_[id]) pending_.push_back(id);
    isLive_[id] = true;
  }

  void propagate(ValueId id) {
    for (const ValueId operand : unit_[id].operands) mark(operand);
    if (places_[id].parent) mark(*places_[id].parent);
    if (!readsSlot(unit_[id].op)) return;
    for (const ValueId writer : std::exchange(writers_[variableOf(id)], {})) mark(writer);
  }

  const Unit& unit_;
  const std::function<bool(ValueId)>& isRoot_;
  std::vector<bool> isLive_;
  std::vector<Place> places_;
  std::map<Variable, Block> writers_;
  Block pending_;
};

}  // namespace

std::vector<bool> liveInSlots(const Unit& unit, std::initializer_list<Instructions> blocks) {
  return LiveInFinder(unit).run(blocks);
}

std::vector<bool> liveInstructions(const Unit& unit, std::initializer_list<Instructions> blocks,
                                   const std::function<bool(ValueId)>& isRoot) {
  return LiveMarker(unit, isRoot).run(blocks);
}

}  // namespace saol::ir
