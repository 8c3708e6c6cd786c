#include "compiler/analysis/loops.h"

#include <cmath>

#include "compiler/analysis/conditions.h"

namespace saol::ir {

Loops::Loops(const Unit& unit, std::initializer_list<Instructions> blocks) : unit_(unit) {
  for (const Instructions block : blocks) visit(block, false);
}

/// Only a Store in the loop's own block gives it a start. That survives every later pass, predication among
/// them, so the verifier can prove again whatever was concluded from it.
void Loops::visit(Instructions block, bool isInLoop) {
  Loop::Stores stores;
  for (const ValueId id : block) {
    const Instruction& instruction = unit_[id];
    const bool isLoop = instruction.op == Op::While;
    if (isInLoop || isLoop) positions_.emplace(id, positions_.size());
    visit(instruction.first, isInLoop || isLoop);
    visit(instruction.second, isInLoop || isLoop);
    if (isLoop) loops_.emplace(id, Loop(unit_, id, positions_, stores));
    if (instruction.op == Op::Store) {
      stores[instruction.slot()] = id;
    } else if (!stores.empty()) {
      forEachIn(unit_, id, [&](ValueId inner) {
        if (writesSlot(unit_[inner].op)) stores.erase(unit_[inner].slot());
      });
    }
  }
}

Loop::Loop(const Unit& unit, ValueId id, const Positions& positions, const Stores& before)
    : unit_(unit), id_(id), positions_(positions), begin_(positions.at(id)), end_(positions.size() - 1) {
  findInductions(before);
  exitTest_ = findExitTest();
  tripCount_ = countTrips();
}

bool Loop::contains(ValueId id) const {
  const auto found = positions_.find(id);
  return found != positions_.end() && found->second > begin_ && found->second <= end_;
}

const Induction* Loop::inductionOf(ValueId access) const {
  if (!touchesSlot(unit_[access].op) || !contains(access)) return nullptr;
  const auto found = std::ranges::find(inductions_, unit_[access].slot(), &Induction::slot);
  return found == inductions_.end() ? nullptr : &*found;
}

bool Loop::seesUpdate(ValueId load) const {
  return positions_.at(load) > positions_.at(inductionOf(load)->update);
}

void Loop::findInductions(const Stores& before) {
  std::unordered_map<SlotId, size_t> writes;
  forEachIn(unit_, id_, [&](ValueId id) {
    if (writesSlot(unit_[id].op)) ++writes[unit_[id].slot()];
  });
  for (const ValueId id : unit_[id_].second) {
    const Instruction& store = unit_[id];
    if (store.op != Op::Store || unit_.slots[store.slot()].length != 1 || writes[store.slot()] != 1) continue;
    std::optional<Induction> induction = inductionStoredBy(id);
    if (!induction) continue;
    if (const auto last = before.find(store.slot()); last != before.end()) {
      const Instruction& start = unit_[last->second];
      if (!start.predicate || start.predicate == unit_[id_].predicate) induction->start = start.operands[1];
    }
    inductions_.push_back(*induction);
  }
}

std::optional<Induction> Loop::inductionStoredBy(ValueId store) const {
  const SlotId slot = unit_[store].slot();
  const std::optional<Affine> next = affineOf(unit_, unit_[store].operands[1], [&](ValueId id) {
    const bool isVariable = unit_[id].op == Op::Load && unit_[id].slot() == slot && contains(id);
    return isVariable ? std::optional(AffineLeaf{id}) : std::nullopt;
  });
  if (!next || next->constant == 0 || !next->checks.empty()) return std::nullopt;
  // If all that is added has one sign, the variable never goes back, even where floats round.
  const bool isMonotonic = next->gain == 1 && next->bias == static_cast<double>(std::abs(next->constant));
  if (!isMonotonic || next->terms.begin()->second != 1) return std::nullopt;
  return Induction{slot, next->constant, next->terms.begin()->first, store};
}

std::optional<Affine> Loop::affine(ValueId id) const {
  return affineOf(unit_, id, [&](ValueId value) -> std::optional<AffineLeaf> {
    if (!contains(value)) return AffineLeaf{value};
    const Induction* induction = inductionOf(value);
    if (!induction) return std::nullopt;
    return AffineLeaf{induction->value, induction->step, seesUpdate(value) ? induction->step : 0};
  });
}

std::optional<ExitTest> Loop::findExitTest() const {
  const auto [value, holds] = withoutNegations(unit_, {unit_[id_].operands[0]});
  const Instruction& test = unit_[value];
  const bool isOrder = test.op == Op::Less || test.op == Op::LessOrEqual;
  if (!isOrder && test.op != (holds ? Op::NotEqual : Op::Equal)) return std::nullopt;

  ExitTest exit{isOrder ? test.op : Op::NotEqual, {test.operands[0]}, {test.operands[1]}};
  for (ExitTest::Side* side : {&exit.left, &exit.right}) {
    if (!contains(side->value)) continue;
    side->form = affine(side->value);
    if (!side->form || !side->form->checks.empty()) return std::nullopt;
  }
  const auto strideOf = [](const ExitTest::Side& side) { return side.form ? side.form->stride : 0; };
  if (isOrder ? !holds : strideOf(exit.left) < strideOf(exit.right)) std::swap(exit.left, exit.right);
  if (isOrder && !holds) exit.comparison = test.op == Op::Less ? Op::LessOrEqual : Op::Less;
  exit.closing = strideOf(exit.left) - strideOf(exit.right);
  return exit.closing > 0 ? std::optional(std::move(exit)) : std::nullopt;
}

std::optional<double> Loop::firstValue(const ExitTest::Side& side) const {
  if (!side.form) return numberOf(unit_[side.value]);
  auto sum = static_cast<double>(side.form->constant);
  for (const auto& [symbol, coefficient] : side.form->terms) {
    const Induction* induction = inductionOf(symbol);
    const std::optional<double> start =
        induction && induction->start ? numberOf(unit_[*induction->start]) : std::nullopt;
    if (!start || *start != std::floor(*start)) return std::nullopt;
    sum += static_cast<double>(coefficient) * *start;
  }
  return sum;
}

/// For a side that has a first value.
bool Loop::staysExact(const ExitTest::Side& side, double trips) const {
  return !side.form || std::ranges::all_of(side.form->terms, [&](const auto& term) {
    const Induction& induction = *inductionOf(term.first);
    const double start = *numberOf(unit_[*induction.start]);
    const double end = start + trips * static_cast<double>(induction.step);
    return std::max(std::abs(start), std::abs(end)) <= side.form->exactUpTo();
  });
}

std::optional<uint32_t> Loop::countTrips() const {
  if (numberOf(unit_[unit_[id_].operands[0]]) == 0.0) return 0;
  const std::optional<double> left = exitTest_ ? firstValue(exitTest_->left) : std::nullopt;
  const std::optional<double> right = exitTest_ ? firstValue(exitTest_->right) : std::nullopt;
  if (!left || !right || !std::isfinite(*left) || !std::isfinite(*right)) return std::nullopt;

  // One side is whole, so the other can be rounded.
  const auto closing = static_cast<double>(exitTest_->closing);
  const double outerGap = std::ceil(*right) - std::floor(*left);
  const double innerGap = std::floor(*right) - std::ceil(*left);
  double trips = std::ceil(outerGap / closing);
  if (exitTest_->comparison == Op::LessOrEqual) trips = std::floor(innerGap / closing) + 1;
  if (exitTest_->comparison == Op::NotEqual && (trips < 0 || trips * closing != innerGap))
    return std::nullopt;
  trips = std::max(trips, 0.0);
  if (!staysExact(exitTest_->left, trips) || !staysExact(exitTest_->right, trips)) return std::nullopt;
  return static_cast<uint32_t>(trips);
}

}  // namespace saol::ir
