#include "compiler/vectorise/cost_model.h"

#include <cmath>
#include <set>

#include "compiler/analysis/uniformity.h"

namespace saol::ir {
namespace {

constexpr double kDivisionCost = 3;
constexpr double kCallCost = 40;
constexpr double kTileCost = 5;  ///< In place of a gather or scatter.
constexpr double kGathersPerScatter = 3;
constexpr double kEntryCost = 20;
constexpr double kAdditionLatency = 2;
constexpr double kLatency = 2.5;
constexpr uint32_t kLikelyTrips = 16;

constexpr double gatherCost(uint32_t lanes) { return 6 + 0.625 * lanes; }

/// How many simple operations an instruction is emitted as.
constexpr uint32_t weightOf(Op op) {
  switch (op) {
    case Op::RoundHalfUp:
    case Op::Index: return 2;
    case Op::InRange:
    case Op::CycleIndex:
    case Op::Interpolate:
    case Op::Once: return 3;
    case Op::CycleFraction:
    case Op::RingStep:
    case Op::Timer: return 4;
    case Op::TableWrite: return 6;
    case Op::TableLookup: return 8;
    default: return 1;
  }
}

/// No loop over frames is faster than the longest chain of operations from a variable back to itself.
double recurrenceLatency(const Unit& unit, Instructions frame) {
  constexpr size_t kMaxVariables = 32;
  std::set<SlotId> variables;
  forEach(unit, frame, [&](ValueId id) {
    if (unit[id].op == Op::Store && unit.slots[unit[id].slot()].isState && variables.size() < kMaxVariables)
      variables.insert(unit[id].slot());
  });
  uint32_t longest = 1;
  for (const SlotId variable : variables) {
    std::unordered_map<ValueId, uint32_t> chains;
    forEach(unit, frame, [&](ValueId id) {
      const Instruction& instruction = unit[id];
      const bool isVariable = touchesSlot(instruction.op) && instruction.slot() == variable;
      if (isVariable && instruction.op == Op::Load) chains[id] = 0;
      for (const ValueId operand : instruction.operands) {
        if (!chains.contains(operand)) continue;
        const uint32_t chain = chains[operand];
        if (isVariable) longest = std::max(longest, chain);
        chains[id] = std::max(chains[id], chain + weightOf(instruction.op));
      }
    });
  }
  return longest * kLatency;
}

/// The cost of running code once, in some number of lanes.
class Estimator {
 public:
  Estimator(const Unit& unit, const Loops& loops) : unit_(unit), loops_(loops) {}
  Estimator(const Unit& unit, const Loops& loops, uint32_t lanes, const Uniformity& uniformity)
      : unit_(unit), loops_(loops), lanes_(lanes), uniformity_(&uniformity) {}

  double of(Instructions block) const {
    double cost = 0;
    for (const ValueId id : block) {
      const Instruction& instruction = unit_[id];
      cost += ofInstruction(id);
      if (instruction.op == Op::While) {
        cost += ofLoop(id);
      } else if (!isCold(instruction.op) && !isLikelyFirstTimeBlock(instruction)) {
        cost += of(instruction.first) + of(instruction.second);
      }
    }
    return cost;
  }

  double ofLoop(ValueId id) const {
    const Instruction& loop = unit_[id];
    const double trips = loops_[id].tripCount().value_or(kLikelyTrips);
    if (!unit_.plan.loops.contains(id)) return trips * (of(loop.first) + of(loop.second));

    const uint32_t lanes = unit_.plan.maxLanes;
    const Uniformity uniformity = Uniformity::acrossIterations(unit_, id);
    double steps = 0;
    forEachIn(unit_, id, [&](ValueId inner) { steps += unit_.plan.recipeOf(inner) == Recipe::Accumulates; });
    return std::ceil(trips / lanes) * Estimator(unit_, loops_, lanes, uniformity).of(loop.second) +
           trips * steps * kAdditionLatency;
  }

 private:
  /// An author's branch that calls a service, as to make a delay line, is seldom taken.
  bool isLikelyFirstTimeBlock(const Instruction& branch) const {
    return std::ranges::any_of(branch.first, [&](ValueId id) { return unit_[id].op == Op::Call; });
  }

  double ofInstruction(ValueId id) const {
    const Instruction& instruction = unit_[id];
    if (instruction.op == Op::Call) return kCallCost * lanes_;
    if (instruction.op == Op::Divide || instruction.op == Op::Sqrt) return kDivisionCost;
    const double arithmetic = kOperationCost * weightOf(instruction.op);
    return isAccess(instruction.op) && lanes_ > 1 ? arithmetic + ofLanesOfAccess(id) : arithmetic;
  }

  /// What an access costs more because its lanes' elements do not lie in a row.
  double ofLanesOfAccess(ValueId id) const {
    const Instruction& access = unit_[id];
    const bool isScattered = uniformity_->varies(access.index()) ||
                             (indexesMemory(access.op) && uniformity_->varies(access.operands[0]));
    if (!isScattered) return 0;
    if (accessesRing(access.op) && std::ranges::count(unit_.plan.tiles, access.index(), &RingTile::step) != 0)
      return kTileCost;
    const std::optional<Recipe> recipe = unit_.plan.recipeOf(id);
    if (recipe == Recipe::Consecutive || recipe == Recipe::Reversed) return 0;
    if (recipe) return gatherCost(lanes_) / 3;
    return gatherCost(lanes_) * (writesSlot(access.op) || writesMemory(access.op) ? kGathersPerScatter : 1);
  }

  const Unit& unit_;
  const Loops& loops_;
  uint32_t lanes_ = 1;
  const Uniformity* uniformity_ = nullptr;
};

double costOfStages(const Unit& unit, const Loops& loops) {
  const double vectors = std::ceil(static_cast<double>(unit.frames) / unit.plan.frameLanes);
  const Uniformity uniformity = Uniformity::acrossFrames(unit);
  double cost = 0;
  for (const auto& [kind, body] : stagesOf(unit)) {
    cost += kind == Stage::Kind::Serial
                ? std::max(Estimator(unit, loops).of(body), recurrenceLatency(unit, body))
                : Estimator(unit, loops, unit.plan.frameLanes, uniformity).of(body) * vectors / unit.frames;
  }
  return cost;
}

}  // namespace

double costOfFrame(const Unit& unit) {
  const Loops loops(unit, {unit.audio});
  const double perCall =
      kEntryCost + kOperationCost * static_cast<double>(unit.prologue.size() + unit.control.size());
  if (!unit.plan.stages.empty()) return costOfStages(unit, loops) + perCall / unit.frames;
  const Uniformity uniformity = Uniformity::acrossNotes(unit, Rate::Audio);
  const double throughput = Estimator(unit, loops, unit.plan.noteLanes, uniformity).of(unit.audio);
  return std::max(throughput, recurrenceLatency(unit, unit.audio)) + perCall / unit.frames;
}

double costOfLoop(const Unit& unit, const Loops& loops, ValueId loop) {
  return Estimator(unit, loops).ofLoop(loop);
}

}  // namespace saol::ir
