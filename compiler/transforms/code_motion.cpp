// Loop-invariant code motion. The frames of an a-pass count as a loop, whose preheader is the prologue.

#include <map>
#include <unordered_set>
#include <utility>

#include "compiler/analysis/effects.h"
#include "compiler/ir/builder.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

class Hoister {
 public:
  /// `repeated` is all that runs again and again.
  Hoister(Unit& unit, Instructions repeated) : unit_(unit), builder_(unit), effects_(unit, repeated) {
    forEach(unit, repeated, [&](ValueId id) {
      inside_.insert(id);
      if (unit[id].spendsBudget()) ++spenders_[unit[id].immediate];
    });
  }

  Block fromFrames() {
    acrossFrames_ = true;
    return builder_.collect([&] { visit(unit_.audio, false); });
  }

  /// The header runs at least once, and the body perhaps never.
  Block fromLoop(Instruction& loop) {
    return builder_.collect([&] {
      visit(loop.first, false);
      visit(loop.second, true);
    });
  }

 private:
  /// With `speculating`, what is hoisted may run where it would not have.
  void visit(Block& block, bool speculating) {
    for (const ValueId id : std::exchange(block, {})) {
      Instruction& instruction = unit_[id];
      if (isInvariant(instruction) && (!speculating || canSpeculate(instruction))) {
        if (speculating && instruction.op == Op::Read) avoidNull(instruction);
        builder_.splice({id});
        inside_.erase(id);
        continue;
      }
      if (!isCold(instruction.op)) visit(instruction.first, true);
      visit(instruction.second, true);
      block.push_back(id);
    }
  }

  bool isInvariant(const Instruction& instruction) const {
    if (std::ranges::any_of(instruction.operands, [&](ValueId id) { return inside_.contains(id); }))
      return false;
    // Each frame has a budget of its own, so all fare as the first does.
    if (instruction.op == Op::Spend) return acrossFrames_ && spenders_.at(instruction.immediate) == 1;
    if (isAccess(instruction.op) && instruction.bounds != Bounds::Checked &&
        instruction.bounds != Bounds::Guarded)
      return false;
    return instruction.op == Op::Fault ||
           (onlyComputes(instruction.op) && !effects_.changesInputOf(instruction));
  }

  bool canSpeculate(const Instruction& instruction) const {
    if (isPure(instruction.op) || instruction.op == Op::Field) return true;
    const auto isReadable = [&](RegionId region) { return unit_.regions[region].isAlwaysReadable; };
    return (instruction.op == Op::Load || instruction.op == Op::Read) &&
           instruction.bounds == Bounds::Checked && std::ranges::all_of(instruction.reads, isReadable);
  }

  /// A table in a branch that has never been taken does not exist yet, so its pointer is null. The Engine is
  /// read in its place: it is larger than a table's header, and nothing uses the result.
  void avoidNull(Instruction& read) {
    static_assert(sizeof(Engine) >= sizeof(Table));
    const Value pointer(builder_, read.operands[0]);
    const Op source = unit_[pointer.id()].op;
    if (source != Op::Load && source != Op::Select) return;
    builder_.moveTo({read.range, read.scope});
    read.operands[0] = select(pointer == 0, builder_.engine(), pointer).id();
  }

  Unit& unit_;
  Builder builder_;
  Effects effects_;
  std::unordered_set<ValueId> inside_;
  std::map<uint64_t, size_t> spenders_;  ///< Of each loop budget.
  bool acrossFrames_ = false;
};

/// Outer loops first, so that each instruction moves once.
void hoistFromLoops(Unit& unit, PassContext& context, Block& block) {
  for (const ValueId id : std::exchange(block, {})) {
    if (unit[id].op == Op::While) {
      const Block hoisted = Hoister(unit, Block{id}).fromLoop(unit[id]);
      block.insert(block.end(), hoisted.begin(), hoisted.end());
      context.count(Transform::HoistFromLoop, hoisted.size());
    }
    hoistFromLoops(unit, context, unit[id].first);
    hoistFromLoops(unit, context, unit[id].second);
    block.push_back(id);
  }
}

void hoistInvariants(Unit& unit, PassContext& context) {
  const Block hoisted = Hoister(unit, unit.audio).fromFrames();
  unit.prologue.insert(unit.prologue.end(), hoisted.begin(), hoisted.end());
  context.count(Transform::HoistFromFrames, hoisted.size());
  for (const Rate pass : kPasses) hoistFromLoops(unit, context, unit.pass(pass));
}

}  // namespace

constexpr Pass kHoistInvariants{"hoist-invariants", hoistInvariants};

}  // namespace saol::ir
