#include "compiler/analysis/uniformity.h"

#include "compiler/analysis/effects.h"

namespace saol::ir {

class Uniformity::Solver {
 public:
  Solver(Uniformity& result, const Unit& unit, const std::function<bool(const Instruction&)>& isSource)
      : result_(result), unit_(unit), isSource_(isSource) {}

  /// Iterates, since a loop's condition and a temporary's stores may come after what depends on them.
  void solve(Instructions block) {
    do {
      hasChanged_ = false;
      visit(block, false);
    } while (hasChanged_);
  }

 private:
  void visit(Instructions block, bool isDivergent) {
    for (const ValueId id : block) {
      const Instruction& instruction = unit_[id];
      const bool varies =
          isSource_(instruction) ||
          (instruction.op == Op::Load && result_.temporaries_[instruction.slot()]) ||
          std::ranges::any_of(instruction.operands, [&](ValueId operand) { return result_.varies(operand); });
      if (varies) mark(result_.values_, id);
      result_.divergent_[id] = isDivergent;
      if (instruction.op == Op::Store && !unit_.slots[instruction.slot()].isState && (varies || isDivergent))
        mark(result_.temporaries_, instruction.slot());
      visit(instruction.first, isDivergent || varies);
      visit(instruction.second, isDivergent || varies);
    }
  }

  void mark(std::vector<bool>& set, size_t member) {
    hasChanged_ = hasChanged_ || !set[member];
    set[member] = true;
  }

  Uniformity& result_;
  const Unit& unit_;
  const std::function<bool(const Instruction&)>& isSource_;
  bool hasChanged_ = false;
};

Uniformity::Uniformity(const Unit& unit, Instructions block,
                       const std::function<bool(const Instruction&)>& isSource)
    : values_(unit.instructions.size()),
      divergent_(unit.instructions.size()),
      temporaries_(unit.slots.size()) {
  Solver(*this, unit, isSource).solve(block);
}

Uniformity Uniformity::acrossNotes(const Unit& unit, Rate pass) {
  return {unit, wholePass(unit, pass), [&](const Instruction& instruction) {
            return instruction.op == Op::Field || instruction.op == Op::Call ||
                   (touchesSlot(instruction.op) && unit.slots[instruction.slot()].isState);
          }};
}

Uniformity Uniformity::acrossFrames(const Unit& unit) {
  const Effects effects(unit, unit.audio);
  return {unit, unit.audio, [&](const Instruction& instruction) {
            if (instruction.op == Op::Input || instruction.op == Op::Call) return true;
            // A temporary carries nothing from one frame to the next.
            const bool isTemporary = touchesSlot(instruction.op) && !unit.slots[instruction.slot()].isState;
            return !isTemporary && effects.changesInputOf(instruction);
          }};
}

Uniformity Uniformity::acrossIterations(const Unit& unit, ValueId loop) {
  const Effects effects(unit, Block{loop});
  return {unit, Block{loop}, [&](const Instruction& instruction) {
            return instruction.op == Op::Call || effects.changesInputOf(instruction);
          }};
}

}  // namespace saol::ir
