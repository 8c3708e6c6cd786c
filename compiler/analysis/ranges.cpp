#include "compiler/analysis/ranges.h"

#include <cmath>
#include <ranges>

namespace saol::ir {
namespace {

/// How many operations on floats and truth values a condition is followed through.
constexpr uint32_t kMaxDepth = 6;

/// How many parts of a condition are used, so that long chains of `&&` take linear time. A predicate joins
/// the conditions of several branches.
constexpr size_t kMaxConditions = 32;
constexpr size_t kMaxConditionsOfPredicate = 64 * kMaxConditions;

bool isTracked(Type type) { return type == Type::Bool || type == Type::Int || type == Type::Float; }

bool isComparison(Op op) {
  return op == Op::Less || op == Op::LessOrEqual || op == Op::Equal || op == Op::NotEqual ||
         op == Op::InRange;
}

}  // namespace

/// What is known inside one branch or loop body. It is forgotten when this object ends.
class Ranges::Assumptions {
 public:
  explicit Assumptions(Ranges& ranges, size_t maxConditions = kMaxConditions)
      : ranges_(ranges),
        maxConditions_(maxConditions),
        checks_(ranges.passedChecks_.size()),
        contradictions_(ranges.contradictions_) {}
  Assumptions(const Assumptions&) = delete;
  Assumptions& operator=(const Assumptions&) = delete;

  ~Assumptions() {
    for (const auto& [id, before] : std::views::reverse(undo_)) {
      if (before) {
        ranges_.assumed_[id] = *before;
      } else {
        ranges_.assumed_.erase(id);
      }
    }
    ranges_.passedChecks_.resize(checks_);
    ranges_.contradictions_ = contradictions_;
  }

  void assume(ValueId id, const Interval& interval) {
    const Interval known = intersection(ranges_.here(id), interval);
    ranges_.contradictions_ += known.isEmpty();
    if (isConstant(ranges_.unit_[id].op)) return;
    const auto [entry, isNew] = ranges_.assumed_.try_emplace(id, known);
    undo_.emplace_back(id, isNew ? std::nullopt : std::optional(std::exchange(entry->second, known)));
  }

  void assume(Condition given) {
    const Unit& unit = ranges_.unit_;
    const auto [id, holds] = withoutNegations(unit, given);
    const Instruction& test = unit[id];
    assume(id, Interval::exactly(holds));
    if (++conditions_ > maxConditions_) return;
    if (isComparison(test.op)) {
      assumeComparison(id, holds);
    } else if (test.op == (holds ? Op::And : Op::Or)) {
      for (const ValueId operand : test.operands) assume({operand, holds});
    } else if (test.op == Op::Select) {
      // `&&` and `||`: the result is not the constant arm, so it is the other one.
      for (const size_t arm : {1, 2}) {
        if (numberOf(unit[test.operands[3 - arm]]) != static_cast<double>(!holds)) continue;
        assume({test.operands[0], arm == 1});
        assume({test.operands[arm], holds});
      }
    }
  }

 private:
  void assumeComparison(ValueId id, bool holds) {
    const Instruction& test = ranges_.unit_[id];
    if (test.op == Op::InRange && holds) ranges_.passedChecks_.push_back(id);
    if (!isTracked(ranges_.unit_[test.operands[0]].type)) return;
    Interval left = ranges_.here(test.operands[0]);
    Interval right = ranges_.here(test.operands[1]);
    narrow(test.op, holds, left, right);
    assume(test.operands[0], left);
    assume(test.operands[1], right);
  }

  Ranges& ranges_;
  size_t maxConditions_, conditions_ = 0;
  size_t checks_, contradictions_;
  std::vector<std::pair<ValueId, std::optional<Interval>>> undo_;
};

Ranges::Ranges(const Unit& unit, std::initializer_list<Instructions> blocks, const Visitor& visit)
    : unit_(unit), loops_(unit, blocks) {
  for (const Instructions block : blocks) walk(block, visit);
}

void Ranges::walk(Instructions block, const Visitor& visit) {
  for (const ValueId id : block) {
    const Instruction& instruction = unit_[id];
    Assumptions ofPredicate(*this, kMaxConditionsOfPredicate);
    if (instruction.predicate) ofPredicate.assume({*instruction.predicate});
    if (visit) visit(id, *this);
    if (isTracked(instruction.type) && hasIntervalRule(instruction.op))
      defined_[id] = compute(instruction, [&](ValueId operand) { return anywhere(operand); });

    if (instruction.op == Op::While) {
      walkLoop(loops_[id], visit);
    } else if (instruction.op == Op::If || instruction.op == Op::Rarely) {
      for (const bool holds : {true, false}) {
        Assumptions ofBranch(*this);
        ofBranch.assume({instruction.operands[0], holds});
        walk(holds ? instruction.first : instruction.second, visit);
      }
    } else {
      walk(instruction.first, visit);
    }
  }
}

void Ranges::walkLoop(const Loop& loop, const Visitor& visit) {
  const Instruction& instruction = unit_[loop.id()];
  defineLoads(loop);
  walk(instruction.first, visit);

  Assumptions ofBody(*this);
  if (const std::optional<uint32_t> trips = loop.tripCount()) {
    contradictions_ += trips == 0;
    for (const ValueId id : instruction.first) {
      if (const Induction* induction = loop.inductionOf(id))
        ofBody.assume(id, during(*induction, 0, *trips - 1.0));
    }
  }
  ofBody.assume({instruction.operands[0]});
  walk(instruction.second, visit);
}

/// The header runs once more than the body.
void Ranges::defineLoads(const Loop& loop) {
  const Instruction& instruction = unit_[loop.id()];
  const double trips = loop.tripCount() ? *loop.tripCount() : Interval::kInfinity;
  for (const Block* block : {&instruction.first, &instruction.second}) {
    forEach(unit_, *block, [&](ValueId id) {
      const Induction* induction = loop.inductionOf(id);
      if (!induction || unit_[id].op != Op::Load) return;
      const double first = loop.seesUpdate(id) ? 1 : 0;
      defined_[id] = during(*induction, first, block == &instruction.first ? trips : first + trips - 1);
    });
  }
}

Interval Ranges::during(const Induction& induction, double first, double last) const {
  const Type type = unit_.slots[induction.slot].type;
  const Interval start = induction.start ? here(*induction.start) : Interval::of(type);
  if (!induction.start || start.isEmpty() || !start.isFinite() || !start.isWhole || last < first)
    return Interval::of(type);

  const auto step = static_cast<double>(induction.step);
  const double low = start.low + std::min(first * step, last * step);
  const double high = start.high + std::max(first * step, last * step);
  if (std::max({-low, high, -start.low, start.high}) <= kMaxExactFloat) return {low, high, true, false};
  if (type != Type::Float) return Interval::of(type);
  // A Float stops moving once its step is lost in rounding.
  const double farthest = 4 * kMaxExactFloat * step;
  return {std::min(start.low, step < 0 ? farthest : start.low),
          std::max(start.high, step > 0 ? farthest : start.high), true, false};
}

Interval Ranges::anywhere(ValueId id) const {
  const Instruction& instruction = unit_[id];
  if (instruction.op == Op::Constant && isTracked(instruction.type))
    return Interval::exactly(*numberOf(instruction));
  const auto found = defined_.find(id);
  return found == defined_.end() ? Interval::of(instruction.type) : found->second;
}

Interval Ranges::here(ValueId id) const { return refined(id, kMaxDepth); }

/// A value is worked out again from its operands, since it may have been computed outside the conditions that
/// are known here. Ints do not count towards the depth: they only turn an index into that of an element.
Interval Ranges::refined(ValueId id, uint32_t depth) const {
  const Instruction& instruction = unit_[id];
  Interval interval = anywhere(id);
  const bool hasRule = isTracked(instruction.type) && hasIntervalRule(instruction.op);
  if (hasRule && depth > 0 && (!assumed_.empty() || !defined_.contains(id))) {
    const uint32_t rest = instruction.type == Type::Int ? depth : depth - 1;
    interval =
        intersection(interval, compute(instruction, [&](ValueId operand) { return refined(operand, rest); }));
  }
  const auto found = assumed_.find(id);
  return found == assumed_.end() ? interval : intersection(interval, found->second);
}

template <class IntervalOf>
Interval Ranges::compute(const Instruction& instruction, const IntervalOf& intervalOf) const {
  const std::vector<ValueId>& ids = instruction.operands;
  std::array<Interval, 3> operands;
  std::ranges::transform(ids, operands.begin(), intervalOf);

  // In a minimum, a maximum or a clamp, the condition bounds the arm that it chooses.
  if (instruction.op == Op::Select) {
    const auto [id, holds] = withoutNegations(unit_, {ids[0]});
    const Instruction& test = unit_[id];
    for (const size_t arm : {1, 2}) {
      if (!isComparison(test.op) || std::ranges::count(test.operands, ids[arm]) == 0) continue;
      const bool isLeft = test.operands[0] == ids[arm];
      Interval other = anywhere(test.operands[isLeft ? 1 : 0]);
      narrow(test.op, holds == (arm == 1), isLeft ? operands[arm] : other, isLeft ? other : operands[arm]);
    }
  }
  return resultOf(unit_, instruction, std::span(operands).first(ids.size()));
}

}  // namespace saol::ir
