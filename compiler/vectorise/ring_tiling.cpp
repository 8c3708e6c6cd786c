// A ring can go through a tile if a note either steps it in every frame of a call or in none, reads at most
// its oldest point, and then replaces that.

#include <map>
#include <set>

#include "compiler/analysis/dependence_distance.h"
#include "compiler/ir/builder.h"
#include "compiler/vectorise/passes.h"

namespace saol::ir {
namespace {

constexpr uint32_t kMinLanes = 4;
constexpr size_t kMaxTiles = 64;

class RingTiler {
 public:
  RingTiler(Unit& unit, PassContext& context)
      : unit_(unit),
        context_(context),
        builder_(unit),
        invariant_(unit.prologue.begin(), unit.prologue.end()) {
    forEach(unit, unit.audio, [&](ValueId id) {
      const Instruction& instruction = unit[id];
      if (touchesSlot(instruction.op)) ++slotAccesses_[instruction.slot()];
      for (const ValueId operand : instruction.operands) users_[operand].push_back(id);
      if (accessesRing(instruction.op)) return;
      usedOtherwise_.insert(instruction.reads.begin(), instruction.reads.end());
      usedOtherwise_.insert(instruction.writes.begin(), instruction.writes.end());
    });
  }

  void run() {
    const Block conditions = builder_.collect([&] { visit(unit_.audio); });
    unit_.prologue.insert(unit_.prologue.end(), conditions.begin(), conditions.end());
  }

 private:
  void visit(const Block& block) {
    for (const ValueId id : block) {
      const Instruction& instruction = unit_[id];
      if (instruction.op == Op::RingStep && unit_.plan.tiles.size() < kMaxTiles && fitsTile(id, block))
        addTile(id);
      if (instruction.op != Op::If || !invariant_.contains(instruction.operands[0])) continue;
      for (const bool holds : {true, false}) {
        conditions_.push_back({instruction.operands[0], holds});
        visit(holds ? instruction.first : instruction.second);
        conditions_.pop_back();
      }
    }
  }

  bool fitsTile(ValueId id, const Block& block) {
    const Instruction& step = unit_[id];
    const Slot& position = unit_.slots[step.slot()];
    if (position.length != 1 || slotAccesses_[step.slot()] != 1 || !position.owner ||
        usedOtherwise_.contains(*position.owner) || !invariant_.contains(step.operands[1]) ||
        isLikelyShorterThan(unit_, step, unit_.plan.noteLanes))
      return false;

    const Block& accesses = users_[id];
    if (accesses.empty() || accesses.size() > 2 || unit_[accesses.back()].op != Op::RingWrite) return false;
    const ValueId buffer = unit_[accesses.back()].operands[0];
    const bool readsFirst = unit_[accesses[0]].op == Op::RingRead && unit_[accesses[0]].operands[0] == buffer;
    return (accesses.size() == 1 || readsFirst) && invariant_.contains(buffer) &&
           std::ranges::count(block, accesses.back()) == 1;
  }

  void addTile(ValueId step) {
    builder_.moveTo({unit_[step].range, unit_[step].scope});
    Value isReached = builder_.boolean(true);
    for (const auto& [id, holds] : conditions_) {
      const Value condition(builder_, id);
      isReached = isReached & (holds ? condition : !condition);
    }
    const Block& accesses = users_[step];
    unit_.plan.tiles.push_back(
        {step, unit_[accesses.back()].operands[0], isReached.id(), accesses.size() == 2});
    context_.count(conditions_.empty() ? Transform::TileRing : Transform::TileConditionalRing);
  }

  Unit& unit_;
  PassContext& context_;
  Builder builder_;
  std::set<ValueId> invariant_;
  std::map<SlotId, size_t> slotAccesses_;
  std::map<ValueId, Block> users_;
  std::set<RegionId> usedOtherwise_;   ///< Than as rings.
  std::vector<Condition> conditions_;  ///< Of the branches around the present block.
};

void tileRings(Unit& unit, PassContext& context) {
  if (unit.plan.noteLanes >= kMinLanes && unit.frames >= unit.plan.noteLanes) RingTiler(unit, context).run();
}

}  // namespace

constexpr Pass kTileRings{"tile-rings", tileRings};

}  // namespace saol::ir
