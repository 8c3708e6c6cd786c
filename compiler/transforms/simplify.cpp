// Constant folding, value numbering and store-to-load forwarding, in one walk through each pass.

#include <algorithm>
#include <map>
#include <ranges>
#include <tuple>
#include <utility>

#include "compiler/analysis/effects.h"
#include "compiler/ir/fold.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

using Element = std::pair<SlotId, ValueId>;

/// What slots are known to hold at the present point of a walk through nested blocks.
class SlotContents {
 public:
  explicit SlotContents(const Unit& unit)
      : unit_(unit), anyWrite_(unit.slots.size()), unknownWrite_(unit.slots.size()) {}

  void enter() { levels_.emplace_back(); }
  void leave() { levels_.pop_back(); }

  void learn(Element element, ValueId value) { levels_.back()[element] = {value, ++clock_}; }
  void forget(SlotId slot) { anyWrite_[slot] = unknownWrite_[slot] = ++clock_; }
  void store(Element element, ValueId value) {
    anyWrite_[element.first] = ++clock_;
    if (!hasConstantIndex(element)) forget(element.first);
    learn(element, value);
  }

  std::optional<ValueId> find(Element element) const {
    for (const auto& level : std::views::reverse(levels_)) {
      const auto found = level.find(element);
      if (found == level.end()) continue;
      const uint64_t staleBefore = (hasConstantIndex(element) ? unknownWrite_ : anyWrite_)[element.first];
      return found->second.time > staleBefore ? std::optional(found->second.value) : std::nullopt;
    }
    return std::nullopt;
  }

  std::map<Element, ValueId> constants() const {
    std::map<Element, ValueId> known;
    for (const auto& [element, entry] : levels_.front()) {
      if (hasConstantIndex(element) && find(element) && isConstant(unit_[entry.value].op))
        known[element] = entry.value;
    }
    return known;
  }

 private:
  struct Entry {
    ValueId value;
    uint64_t time;
  };

  bool hasConstantIndex(Element element) const { return unit_[element.second].op == Op::Constant; }

  const Unit& unit_;
  std::vector<std::map<Element, Entry>> levels_{1};
  /// When each slot was last written at all, and last written at an unknown index.
  std::vector<uint64_t> anyWrite_, unknownWrite_;
  uint64_t clock_ = 0;
};

class Simplifier {
 public:
  /// `fixed` has the constants that slots hold on entry.
  Simplifier(Unit& unit, PassContext& context, Rate pass, const std::map<Element, ValueId>& fixed)
      : unit_(unit), context_(context), effects_(unit, unit.pass(pass)), contents_(unit) {
    for (const auto& [element, value] : fixed) contents_.learn(element, value);
    rewrite(unit.pass(pass));
  }

  std::map<Element, ValueId> constantsAtEnd() const { return contents_.constants(); }

 private:
  using Computation = std::tuple<Op, Type, uint64_t, std::vector<ValueId>>;

  /// What one block adds to the knowledge of the blocks around it.
  struct Level {
    std::map<Computation, ValueId> computed;
    std::map<uint64_t, ValueId> spending;  ///< Its Spend for each loop budget.
  };

  void rewrite(Block& block) { visit(std::exchange(block, {}), block); }

  void visit(const Block& block, Block& out) {
    for (const ValueId id : block) {
      Instruction& instruction = unit_[id];
      replaceOperands(instruction, replacements_);
      if (instruction.op == Op::While) {
        visitLoop(id, out);
      } else if (hasBlocks(instruction.op)) {
        visitBranch(id, out);
      } else if (const std::optional<ValueId> known = knownValue(id)) {
        replacements_[id] = *known;
      } else if (!isRedundant(id)) {
        out.push_back(id);
      }
    }
  }

  /// An earlier value that equals this one. Where there is none, this one is remembered.
  std::optional<ValueId> knownValue(ValueId id) {
    Instruction& instruction = unit_[id];
    if (touchesSlot(instruction.op)) return counted(Transform::ForwardLoad, trackSlot(id));
    if (const std::optional<ValueId> folded = fold(unit_, instruction))
      return counted(Transform::FoldValue, folded);
    if (instruction.op == Op::TableLookup && numberOf(unit_[instruction.operands.back()]) == 0.0) {
      instruction.op = Op::TableRead;
      instruction.operands.pop_back();
      context_.count(Transform::ReadWholePoint);
    }

    const bool isRepeatable = isPure(instruction.op) || instruction.op == Op::Input ||
                              (readsMemory(instruction.op) && !effects_.changesInputOf(instruction));
    if (!isRepeatable) return std::nullopt;
    Computation computation{instruction.op, instruction.type, instruction.immediate, instruction.operands};
    for (const Level& level : levels_) {
      if (const auto found = level.computed.find(computation); found != level.computed.end())
        return counted(Transform::ReuseValue, found->second);
    }
    levels_.back().computed.emplace(std::move(computation), id);
    return std::nullopt;
  }

  std::optional<ValueId> counted(Transform transform, std::optional<ValueId> result) {
    context_.count(transform, result.has_value());
    return result;
  }

  std::optional<ValueId> trackSlot(ValueId id) {
    const Instruction& access = unit_[id];
    const Element element{access.slot(), access.index()};
    if (access.op == Op::Load) {
      const std::optional<ValueId> known = contents_.find(element);
      if (!known) contents_.learn(element, id);
      return known;
    }
    contents_.store(element, counts(access.op) ? id : access.operands[1]);
    return std::nullopt;
  }

  /// An error that cannot happen, or a Spend that an earlier one of its block takes over.
  bool isRedundant(ValueId id) {
    const Instruction& instruction = unit_[id];
    if (instruction.op == Op::Fault) return numberOf(unit_[instruction.operands[0]]) == 0.0;
    if (instruction.op != Op::Spend || !numberOf(unit_[instruction.operands[0]])) return false;
    const auto [earlier, isFirst] = levels_.back().spending.emplace(instruction.immediate, id);
    if (isFirst) return false;
    ValueId& total = unit_[earlier->second].operands[0];
    total = *fold(unit_, {.op = Op::Add, .type = Type::Int, .operands = {total, instruction.operands[0]}});
    context_.count(Transform::MergeSpending);
    return true;
  }

  template <class Visit>
  void nested(const Visit& visitBlocks) {
    contents_.enter();
    levels_.emplace_back();
    visitBlocks();
    levels_.pop_back();
    contents_.leave();
  }

  void forgetWrites(ValueId control) {
    forEachIn(unit_, control, [&](ValueId id) {
      if (writesSlot(unit_[id].op)) contents_.forget(unit_[id].slot());
    });
  }

  void visitBranch(ValueId id, Block& out) {
    Instruction& branch = unit_[id];
    if (touchesSlot(branch.op)) {
      contents_.forget(branch.slot());
    } else if (const std::optional<double> known = numberOf(unit_[branch.operands[0]])) {
      context_.count(Transform::FoldBranch);
      return visit(*known != 0 ? branch.first : branch.second, out);
    }
    nested([&] { rewrite(branch.first); });
    nested([&] { rewrite(branch.second); });
    forgetWrites(id);
    if (counts(branch.op)) trackSlot(id);
    out.push_back(id);
  }

  void visitLoop(ValueId id, Block& out) {
    Instruction& loop = unit_[id];
    forgetWrites(id);
    nested([&] {
      rewrite(loop.first);
      replaceOperands(loop, replacements_);
      // The header runs once more than the body.
      levels_.back().spending.clear();
      rewrite(loop.second);
    });
    forgetWrites(id);
    out.push_back(id);
  }

  Unit& unit_;
  PassContext& context_;
  Effects effects_;
  SlotContents contents_;
  std::vector<Level> levels_{1};
  ValueMap replacements_;
};

void simplify(Unit& unit, PassContext& context) {
  std::map<Element, ValueId> fixed = Simplifier(unit, context, Rate::Init, {}).constantsAtEnd();
  const Effects control(unit, unit.control);
  const Effects audio(unit, unit.audio);
  std::erase_if(fixed, [&](const auto& entry) {
    const SlotId slot = entry.first.first;
    return unit.slots[slot].isControl || control.writesSlot[slot] || audio.writesSlot[slot];
  });
  for (const Rate pass : {Rate::Control, Rate::Audio})
    const Simplifier simplifier(unit, context, pass, fixed);
}

}  // namespace

constexpr Pass kSimplify{"simplify", simplify};

}  // namespace saol::ir
