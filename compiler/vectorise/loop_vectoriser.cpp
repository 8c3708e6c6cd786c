#include "compiler/vectorise/turns.h"

#include <algorithm>
#include <cmath>

#include "compiler/ir/fold.h"

namespace saol::ir {
namespace {

constexpr size_t kLargestBody = 1000;

constexpr double fewestTurns(Rate pass) { return pass == Rate::Init ? 512 : 6; }

class TurnPlanner {
 public:
  TurnPlanner(const Unit& unit, ValueId loop)
      : unit_(unit),
        loop_(unit[loop]),
        effects_(unit, {loop}),
        carried_(carriedSlots(unit, {&loop_.second})),
        plan_{.counter = unit[loop_.operands[0]].operands[0],
              .bound = unit[loop_.operands[0]].operands[1],
              .variance = {unit, {loop}, [this](const Instruction& inner) { return isSource(inner); }}} {
    forEach(unit, {loop}, [&](ValueId id) {
      for (const ValueId operand : unit[id].operands) ++uses_[operand];
      if (touchesSlot(unit[id].op)) ++accesses_[unit[id].immediate];
    });
  }

  std::optional<TurnPlan> run() {
    const auto onlyComputes = [&](ValueId id) {
      const Instruction& instruction = unit_[id];
      const bool computes =
          isPure(instruction.op) || instruction.op == Op::Load || readsMemory(instruction.op);
      return computes && (id == plan_.counter || id == loop_.operands[0] || !plan_.variance.varies(id));
    };
    if (!std::ranges::all_of(loop_.first, onlyComputes) || plan_.variance.varies(plan_.bound))
      return std::nullopt;
    for (const ValueId id : loop_.second) findSumOrStep(id);
    bool isPossible = true;
    forEach(unit_, loop_.second, [&](ValueId id) { isPossible = isPossible && admit(id); });
    return isPossible ? std::optional(std::move(plan_)) : std::nullopt;
  }

 private:
  SlotId counterSlot() const { return unit_[plan_.counter].immediate; }

  bool isSource(const Instruction& instruction) const {
    return touchesSlot(instruction.op) ? effects_.writesSlot[instruction.immediate]
                                       : effects_.writesAny(instruction.reads);
  }

  void findSumOrStep(ValueId id) {
    const Instruction& store = unit_[id];
    if (store.op != Op::Store || unit_.slots[store.immediate].length > 1) return;
    if (store.immediate == counterSlot()) plan_.leftOut.insert(id);
    const Instruction& sum = unit_[store.operands[1]];
    if (store.immediate == counterSlot() || sum.op != Op::Add || sum.type != Type::Float) return;
    for (size_t side = 0; side < 2; ++side) {
      const ValueId load = sum.operands[side];
      if (unit_[load].op == Op::Load && unit_[load].immediate == store.immediate && uses_[load] == 1 &&
          uses_[store.operands[1]] == 1 && accesses_[store.immediate] == 2 &&
          std::ranges::count(loop_.second, load) == 1) {
        plan_.sums[id] = sum.operands[1 - side];
        plan_.leftOut.insert({load, store.operands[1]});
      }
    }
  }

  /// How far an index lies from the counter, wherever it is used.
  std::optional<int32_t> offsetOf(ValueId id) const {
    const Instruction& value = unit_[id];
    if (id == plan_.counter) return 0;
    if (value.op == Op::Convert) return offsetOf(value.operands[0]);
    if (value.checksIndex) return offsetOf(value.operands[1]);
    if (value.roundsIndex && unit_[value.operands[0]].op == Op::Add)
      return offsetOf(unit_[value.operands[0]].operands[0]);
    if (value.op != Op::Add && value.op != Op::Subtract) return std::nullopt;
    const bool isSwapped = value.op == Op::Add && isConstant(unit_[value.operands[0]].op);
    const std::optional<double> step = numberOf(unit_[value.operands[isSwapped ? 0 : 1]]);
    const bool isExact = step && *step == std::floor(*step) && std::abs(*step) < 0x1p20;
    const std::optional<int32_t> inner = isExact ? offsetOf(value.operands[isSwapped ? 1 : 0]) : std::nullopt;
    if (!inner || std::abs(*inner) > 0x1p20) return std::nullopt;
    return *inner + static_cast<int32_t>(value.op == Op::Add ? *step : -*step);
  }

  bool keepsOffset(std::map<uint32_t, int32_t>& offsets, uint32_t key, ValueId index) const {
    const std::optional<int32_t> offset = offsetOf(index);
    return offset && offsets.try_emplace(key, *offset).first->second == *offset;
  }

  bool admit(ValueId id) {
    const Instruction& instruction = unit_[id];
    if (plan_.leftOut.contains(id) || plan_.sums.contains(id)) return true;
    if (instruction.op == Op::Call || instruction.op == Op::Output) return false;
    if (instruction.op == Op::While) return !instruction.fault;
    if (instruction.op == Op::Write) {
      hasWritten_ = true;
      return instruction.isEcho || std::ranges::all_of(instruction.writes, [&](RegionId region) {
               return keepsOffset(plan_.writeOffsets, region, instruction.operands[1]);
             });
    }
    if (effects_.writesAny(instruction.reads))
      return instruction.op == Op::Read && !hasWritten_ && instruction.reads.size() == 1;
    if (!touchesSlot(instruction.op) || !effects_.writesSlot[instruction.immediate]) return true;

    const auto slot = static_cast<SlotId>(instruction.immediate);
    if (unit_.slots[slot].length > 1) {
      hasWritten_ = hasWritten_ || writesSlot(instruction.op);
      return keepsOffset(arrayOffsets_, slot, instruction.operands[0]);
    }
    plan_.privates.insert(slot);
    return slot != counterSlot() && !carried_[slot];
  }

  const Unit& unit_;
  const Instruction& loop_;
  Effects effects_;
  std::vector<bool> carried_;
  TurnPlan plan_;
  std::map<ValueId, size_t> uses_;
  std::map<SlotId, size_t> accesses_;
  std::map<SlotId, int32_t> arrayOffsets_;
  bool hasWritten_ = false;
};

}  // namespace

std::optional<double> likelyTurns(const Unit& unit, const Instruction& loop) {
  const Instruction& test = unit[loop.operands[0]];
  const bool compares = test.op == Op::Less || test.op == Op::LessOrEqual;
  const std::optional<double> bound = compares ? numberOf(unit[test.operands[1]]) : std::nullopt;
  return bound && *bound >= 1 ? bound : std::nullopt;
}

std::optional<TurnPlan> planTurns(const Unit& unit, ValueId id, Rate pass) {
  const Instruction& loop = unit[id];
  const Instruction& test = unit[loop.operands[0]];
  if (test.op != Op::Less && test.op != Op::LessOrEqual) return std::nullopt;
  const Instruction& counter = unit[test.operands[0]];
  const bool counts = counter.op == Op::Load && counter.type == Type::Float &&
                      std::ranges::count(loop.first, test.operands[0]) == 1 &&
                      stepPerTurn(unit, loop, counter.immediate) == 1.0;
  if (!counts || likelyTurns(unit, loop).value_or(INFINITY) < fewestTurns(pass) ||
      sizeOf(unit, loop.second) > kLargestBody)
    return std::nullopt;
  return TurnPlanner(unit, id).run();
}

}  // namespace saol::ir
