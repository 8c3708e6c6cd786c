// The counter of a loop is a Float, as everything in SAOL. Knowing that it is whole and where it starts and
// ends spares the rounding and checking of the indexes that are made from it.

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <map>

#include "compiler/analysis/analysis.h"
#include "compiler/ir/fold.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

/// A value that has one is finite.
struct Range {
  double low, high;
  bool isWhole;
};

/// Rounding keeps the order of values, so the bounds of a result are the rounded bounds.
std::optional<Range> rounded(std::initializer_list<double> bounds, bool isWhole) {
  const auto [low, high] = std::minmax(bounds);
  if (!(low >= -FLT_MAX && high <= FLT_MAX)) return std::nullopt;
  return Range{static_cast<float>(low), static_cast<float>(high), isWhole};
}

class RangeFolder {
 public:
  explicit RangeFolder(Unit& unit) : unit_(unit) {}

  void visit(Block& block) {
    Block kept;
    for (const ValueId id : block) {
      Instruction& instruction = unit_[id];
      if (instruction.op == Op::While) {
        visitLoop(instruction, kept);
      } else {
        resolveOperands(instruction);
        visit(instruction.first);
        visit(instruction.second);
      }
      if (const std::optional<ValueId> simpler = simplify(instruction)) {
        replacements_[id] = *simpler;
        continue;
      }
      if (const std::optional<Range> range =
              instruction.type == Type::Float ? compute(instruction) : std::nullopt)
        ranges_[id] = *range;
      kept.push_back(id);
    }
    block = std::move(kept);
  }

 private:
  void resolveOperands(Instruction& instruction) const {
    for (ValueId& operand : instruction.operands) {
      if (const auto found = replacements_.find(operand); found != replacements_.end())
        operand = found->second;
    }
  }

  std::optional<Range> rangeOf(ValueId id) const {
    if (unit_[id].type != Type::Float) return std::nullopt;
    if (const std::optional<double> number = numberOf(unit_[id]))
      return rounded({*number}, *number == std::floor(*number));
    const auto found = ranges_.find(id);
    return found == ranges_.end() ? std::nullopt : std::optional(found->second);
  }

  /// What the instructions `before` a loop leave in a slot.
  std::optional<Range> lastStored(const Block& before, SlotId slot) const {
    constexpr size_t kFarthest = 64;
    const auto writesIt = [&](const Instruction& inner) {
      return writesSlot(inner.op) && inner.immediate == slot;
    };
    for (size_t back = 1; back <= std::min(before.size(), kFarthest); ++back) {
      const ValueId id = before[before.size() - back];
      if (contains(unit_, {id}, writesIt))
        return unit_[id].op == Op::Store ? rangeOf(unit_[id].operands[1]) : std::nullopt;
    }
    return std::nullopt;
  }

  /// A Float that counts in ones stops at 2^24.
  std::optional<Range> counterRange(const Instruction& loop, const Block& before, SlotId slot) const {
    const std::optional<double> step = stepPerTurn(unit_, loop, slot);
    const std::optional<Range> start = step ? lastStored(before, slot) : std::nullopt;
    if (!start || !start->isWhole || *step != std::floor(*step) || std::abs(*step) > 0x1p24)
      return std::nullopt;
    const double farthest = std::abs(*step) == 1 ? 0x1p24 : 0x1p50;
    return *step > 0 ? Range{start->low, std::max(start->high, farthest), true}
                     : Range{std::min(start->low, -farthest), start->high, true};
  }

  void visitLoop(Instruction& loop, const Block& before) {
    for (const ValueId id : loop.first) {
      if (unit_[id].op != Op::Load) continue;
      if (const std::optional<Range> range = counterRange(loop, before, unit_[id].immediate))
        ranges_[id] = *range;
    }
    visit(loop.first);
    resolveOperands(loop);

    const Instruction& test = unit_[loop.operands[0]];
    const bool compares = test.op == Op::Less || test.op == Op::LessOrEqual;
    const std::optional<Range> left = compares ? rangeOf(test.operands[0]) : std::nullopt;
    const std::optional<Range> right = compares ? rangeOf(test.operands[1]) : std::nullopt;
    if (!left || !right) return visit(loop.second);
    const double gap = test.op == Op::Less && left->isWhole && right->isWhole ? 1 : 0;
    ranges_[test.operands[0]] = {left->low, std::max(left->low, std::min(left->high, right->high - gap)),
                                 left->isWhole};
    ranges_[test.operands[1]] = {std::min(right->high, std::max(right->low, left->low + gap)), right->high,
                                 right->isWhole};
    visit(loop.second);
    ranges_[test.operands[0]] = *left;
    ranges_[test.operands[1]] = *right;
  }

  std::optional<Range> compute(const Instruction& instruction) const {
    const std::vector<ValueId>& operands = instruction.operands;
    if (instruction.op == Op::Convert && unit_[operands[0]].type == Type::Int)
      return Range{-0x1p31, 0x1p31, true};
    if (!isPure(instruction.op)) return std::nullopt;
    const std::optional<Range> a = rangeOf(operands[instruction.op == Op::Select ? 1 : 0]);
    const std::optional<Range> b = rangeOf(operands.back());
    if (!a || !b) return std::nullopt;
    const bool areWhole = a->isWhole && b->isWhole;
    switch (instruction.op) {
      case Op::Add: return rounded({a->low + b->low, a->high + b->high}, areWhole);
      case Op::Subtract: return rounded({a->low - b->high, a->high - b->low}, areWhole);
      case Op::Multiply:
        return rounded({a->low * b->low, a->low * b->high, a->high * b->low, a->high * b->high}, areWhole);
      case Op::Select: return rounded({a->low, a->high, b->low, b->high}, areWhole);
      case Op::Floor:
      case Op::Truncate: return rounded({std::floor(a->low), std::ceil(a->high)}, true);
      default: return std::nullopt;
    }
  }

  std::optional<ValueId> simplify(Instruction& instruction) {
    if (!isPure(instruction.op)) return std::nullopt;
    if (const std::optional<ValueId> folded = fold(unit_, instruction)) return folded;
    if (instruction.op == Op::Add) readOnePoint(instruction);
    if (!isPure(instruction.op)) return std::nullopt;

    ValueId first = instruction.operands.front();
    if (instruction.roundsIndex && unit_[first].op == Op::Add) first = unit_[first].operands[0];
    const std::optional<Range> a = rangeOf(first);
    const std::optional<Range> b = rangeOf(instruction.operands.back());
    if (!a || !b) return std::nullopt;
    const bool areSame = first == instruction.operands.back();
    const auto decided = [&](bool isTrue, bool isFalse) {
      return isTrue || isFalse ? std::optional(internConstant(unit_, Type::Bool, isTrue)) : std::nullopt;
    };
    switch (instruction.op) {
      case Op::Floor:
      case Op::Truncate: return a->isWhole ? std::optional(first) : std::nullopt;
      case Op::Subtract: return areSame ? std::optional(internConstant(unit_, Type::Float, 0)) : std::nullopt;
      case Op::Less: return decided(a->high < b->low, a->low >= b->high);
      case Op::LessOrEqual: return decided(a->high <= b->low, a->low > b->high);
      case Op::Equal: return decided(areSame, a->high < b->low || a->low > b->high);
      case Op::NotEqual: return decided(a->high < b->low || a->low > b->high, areSame);
      default: return std::nullopt;
    }
  }

  /// `left + 0 * (right - left)` of a pair of points is a plain read.
  void readOnePoint(Instruction& sum) {
    const Instruction& left = unit_[sum.operands[0]];
    const Instruction& weighted = unit_[sum.operands[1]];
    if (left.op != Op::Bitcast || weighted.op != Op::Multiply || numberOf(unit_[weighted.operands[0]]) != 0.0)
      return;
    const Instruction& word = unit_[left.operands[0]];
    if (word.op != Op::LowWord || unit_[word.operands[0]].op != Op::ReadPair || word.scope != sum.scope)
      return;
    sum = Instruction(unit_[word.operands[0]]);
    sum.op = Op::Read;
    sum.type = Type::Float;
  }

  Unit& unit_;
  std::map<ValueId, Range> ranges_;
  std::map<ValueId, ValueId> replacements_;
};

}  // namespace

bool foldRanges(Unit& unit) {
  bool hasLoops = false;
  for (const Rate pass : kPasses) {
    if (!contains(unit, unit.pass(pass),
                  [](const Instruction& instruction) { return instruction.op == Op::While; }))
      continue;
    RangeFolder(unit).visit(unit.pass(pass));
    hasLoops = true;
  }
  return hasLoops;
}

}  // namespace saol::ir
