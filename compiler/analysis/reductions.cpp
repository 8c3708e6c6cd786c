#include "compiler/analysis/reductions.h"

#include <set>

namespace saol::ir {
namespace {

/// Follows the running sum through a loop.
class SumTracer {
 public:
  SumTracer(const Unit& unit, SlotId slot) : unit_(unit), slot_(slot) {}

  struct State {
    std::set<ValueId> current;  ///< The values that equal the running sum.
    bool isStored = true;       ///< The variable holds it too.
    bool mayTouch = true;
  };

  /// Whether `block` does nothing with the sum but add to it, and leaves it in its variable.
  bool trace(Instructions block, State state) {
    return std::ranges::all_of(block, [&](ValueId id) { return follow(id, state); }) && state.isStored;
  }

  const Block& steps() const { return steps_; }

 private:
  bool follow(ValueId id, State& state) {
    const Instruction& instruction = unit_[id];
    const auto partialSums = std::ranges::count_if(
        instruction.operands, [&](ValueId operand) { return partialSums_.contains(operand); });
    const bool isAccess = touchesSlot(instruction.op) && instruction.slot() == slot_;
    if (!isAccess && partialSums == 0) return followNested(instruction, state);
    if (!state.mayTouch || partialSums > 1) return false;

    const auto isCurrent = [&](size_t operand) {
      return state.current.contains(instruction.operands[operand]);
    };
    if (instruction.op == Op::Store && isAccess && isCurrent(1)) {
      state.isStored = true;
    } else if (instruction.op == Op::Load && isAccess && state.isStored) {
      state.current.insert(id);
      partialSums_.insert(id);
    } else if (instruction.op == Op::Add ? isCurrent(0) || isCurrent(1)
                                         : instruction.op == Op::Subtract && isCurrent(0)) {
      state = {.current = {id}, .isStored = false};
      partialSums_.insert(id);
      steps_.push_back(id);
    } else {
      return false;
    }
    return true;
  }

  bool followNested(const Instruction& instruction, State& state) {
    if (!hasBlocks(instruction.op)) return true;
    const State inside{state.current, true, state.mayTouch && state.isStored && instruction.op == Op::If};
    const size_t stepsBefore = steps_.size();
    if (!trace(instruction.first, inside) || !trace(instruction.second, inside)) return false;
    if (steps_.size() != stepsBefore) state.current.clear();
    return true;
  }

  const Unit& unit_;
  SlotId slot_;
  std::set<ValueId> partialSums_;
  Block steps_;
};

}  // namespace

std::optional<Reduction> reductionOf(const Unit& unit, ValueId loop, SlotId slot) {
  if (unit.slots[slot].type != Type::Float || unit.slots[slot].length != 1) return std::nullopt;
  SumTracer tracer(unit, slot);
  if (!tracer.trace(unit[loop].first, {.mayTouch = false}) || !tracer.trace(unit[loop].second, {}))
    return std::nullopt;
  return tracer.steps().empty() ? std::nullopt : std::optional(Reduction{slot, tracer.steps()});
}

}  // namespace saol::ir
