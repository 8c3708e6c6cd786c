#include <algorithm>

#include "compiler/analysis/analysis.h"
#include "compiler/ir/builder.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

class InvariantHoister {
 public:
  explicit InvariantHoister(Unit& unit)
      : unit_(unit), builder_(unit), effects_(unit, unit.audio), hoisted_(unit.instructions.size()) {}

  Block run() {
    return builder_.collect([&] { visit(unit_.audio, false); });
  }

 private:
  void visit(Block& block, bool conditional) {
    Block kept;
    for (const ValueId id : block) {
      Instruction& instruction = unit_[id];
      if (isInvariant(instruction, conditional)) {
        if (conditional && instruction.op == Op::Read) avoidNull(instruction);
        builder_.splice({id});
        hoisted_[id] = true;
        continue;
      }
      if (!instruction.rare) visit(instruction.first, true);
      visit(instruction.second, true);
      kept.push_back(id);
    }
    block = std::move(kept);
  }

  bool isInvariant(const Instruction& instruction, bool conditional) const {
    const auto isReady = [&](ValueId operand) { return isConstant(unit_[operand].op) || hoisted_[operand]; };
    if (!std::ranges::all_of(instruction.operands, isReady)) return false;
    if (instruction.op == Op::Load)
      return unit_.slots[instruction.immediate].isState && !effects_.writesSlot[instruction.immediate];
    if (instruction.op == Op::Fault) return !conditional;
    if (!readsMemory(instruction.op)) return isPure(instruction.op);
    const auto isReadable = [&](RegionId region) { return unit_.regions[region].isAlwaysReadable; };
    return !effects_.writesAny(instruction.reads) && (!conditional || instruction.op == Op::Field ||
                                                      std::ranges::all_of(instruction.reads, isReadable));
  }

  /// A table in a branch that has never been taken does not exist yet. The Engine stands in for its header.
  void avoidNull(Instruction& read) {
    const Value pointer(builder_, read.operands[0]);
    const Op source = unit_[pointer.id()].op;
    if (source != Op::Load && source != Op::Select) return;
    builder_.moveTo({read.range, read.scope});
    read.operands[0] = select(pointer == 0, builder_.engine(), pointer).id();
  }

  Unit& unit_;
  Builder builder_;
  Effects effects_;
  std::vector<bool> hoisted_;
};

}  // namespace

void hoistInvariants(Unit& unit) { unit.audioPrologue = InvariantHoister(unit).run(); }

}  // namespace saol::ir
