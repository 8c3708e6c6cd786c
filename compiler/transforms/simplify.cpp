#include <algorithm>
#include <map>
#include <ranges>
#include <tuple>
#include <utility>

#include "compiler/analysis/analysis.h"
#include "compiler/ir/fold.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

constexpr uint32_t kMostUnrolledTurns = 16;

/// How many instructions unrolling may add to a pass. It pays where it turns indexes into constants in code
/// that runs often.
constexpr size_t unrollBudget(Rate pass) {
  return pass == Rate::Audio ? 3000 : pass == Rate::Control ? 300 : 0;
}

using Element = std::pair<SlotId, ValueId>;

/// What slots are known to hold at the present point of a walk through nested blocks.
class SlotContents {
 public:
  explicit SlotContents(const Unit& unit)
      : unit_(unit), anyWrite_(unit.slots.size()), wildWrite_(unit.slots.size()) {}

  void enter() { levels_.emplace_back(); }
  void leave() { levels_.pop_back(); }

  void learn(Element element, ValueId value) { levels_.back()[element] = {value, ++clock_}; }
  void forget(SlotId slot) { anyWrite_[slot] = wildWrite_[slot] = ++clock_; }
  void store(Element element, ValueId value) {
    anyWrite_[element.first] = ++clock_;
    if (!hasConstantIndex(element)) forget(element.first);
    learn(element, value);
  }

  std::optional<ValueId> find(Element element) const {
    for (const auto& level : std::views::reverse(levels_)) {
      const auto found = level.find(element);
      if (found == level.end()) continue;
      const uint64_t staleBefore = (hasConstantIndex(element) ? wildWrite_ : anyWrite_)[element.first];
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
  std::vector<uint64_t> anyWrite_, wildWrite_;
  uint64_t clock_ = 0;
};

class Simplifier {
 public:
  Simplifier(Unit& unit, Rate pass, const std::map<Element, ValueId>& fixed)
      : unit_(unit),
        effects_(unit, unit.pass(pass)),
        contents_(unit),
        budget_(unrollBudget(pass)),
        startsNotes_(contains(unit, unit.pass(pass), [](const Instruction& instruction) {
          return calls(instruction, Service::StartNote);
        })) {
    for (const auto& [element, value] : fixed) contents_.learn(element, value);
    Block simplified;
    visit(unit.pass(pass), simplified);
    unit.pass(pass) = std::move(simplified);
  }

  std::map<Element, ValueId> constantsAtEnd() const { return contents_.constants(); }

 private:
  using Computation = std::tuple<Op, Type, uint64_t, std::vector<ValueId>>;

  ValueId resolve(ValueId id) const {
    const auto found = replacements_.find(id);
    return found == replacements_.end() ? id : found->second;
  }

  void visit(const Block& block, Block& out) {
    for (const ValueId id : block) {
      Instruction& instruction = unit_[id];
      for (ValueId& operand : instruction.operands) operand = resolve(operand);
      if (instruction.op == Op::While) {
        visitLoop(id, out);
      } else if (isControl(instruction.op)) {
        visitBranch(id, out);
      } else if (const std::optional<ValueId> known = knownValue(id)) {
        replacements_[id] = *known;
      } else if (instruction.op != Op::Fault || numberOf(unit_[instruction.operands[0]]) != 0.0) {
        out.push_back(id);
      }
    }
  }

  /// An earlier value that equals this one. Where there is none, this one is remembered.
  std::optional<ValueId> knownValue(ValueId id) {
    const Instruction& instruction = unit_[id];
    if (touchesSlot(instruction.op)) return trackSlot(id);
    if (const std::optional<ValueId> folded = fold(unit_, instruction)) return folded;
    const bool repeatable = isPure(instruction.op) || instruction.op == Op::Input ||
                            (readsMemory(instruction.op) && !effects_.writesAny(instruction.reads) &&
                             !runsOtherNotes(instruction));
    if (!repeatable) return std::nullopt;
    Computation computation{instruction.op, instruction.type, instruction.immediate, instruction.operands};
    for (const auto& level : computed_) {
      if (const auto found = level.find(computation); found != level.end()) return found->second;
    }
    computed_.back().emplace(std::move(computation), id);
    return std::nullopt;
  }

  /// A note that this pass starts may change whatever notes share.
  bool runsOtherNotes(const Instruction& read) const {
    const auto isShared = [&](RegionId region) { return unit_.regions[region].isShared; };
    return startsNotes_ && std::ranges::any_of(read.reads, isShared);
  }

  std::optional<ValueId> trackSlot(ValueId id) {
    const Instruction& access = unit_[id];
    const Element element{access.immediate, access.operands[0]};
    if (access.op != Op::Load) {
      contents_.store(element, access.op == Op::Store ? access.operands[1] : id);
      return std::nullopt;
    }
    const std::optional<ValueId> known = contents_.find(element);
    if (!known) contents_.learn(element, id);
    return known;
  }

  template <class Visit>
  void nested(const Visit& visitBlocks) {
    contents_.enter();
    computed_.emplace_back();
    visitBlocks();
    computed_.pop_back();
    contents_.leave();
  }

  void rewrite(Block& block) { visit(std::exchange(block, {}), block); }

  void forgetWrites(const Block& block) {
    forEach(unit_, block, [&](ValueId id) {
      if (writesSlot(unit_[id].op)) contents_.forget(unit_[id].immediate);
    });
  }

  void visitBranch(ValueId id, Block& out) {
    Instruction& branch = unit_[id];
    if (const std::optional<double> known = numberOf(unit_[branch.operands[0]]);
        known && branch.op == Op::If) {
      return visit(*known != 0 ? branch.first : branch.second, out);
    }
    nested([&] { rewrite(branch.first); });
    nested([&] { rewrite(branch.second); });
    forgetWrites({id});
    out.push_back(id);
  }

  void visitLoop(ValueId id, Block& out) {
    Instruction& loop = unit_[id];
    const std::optional<uint32_t> turns = countTurns(loop);
    if (const size_t growth = turns.value_or(0) * sizeOf(unit_, {id}); turns && growth <= budget_) {
      budget_ -= growth;
      for (uint32_t turn = 0; turn < *turns; ++turn) {
        std::unordered_map<ValueId, ValueId> copies;
        visit(clone(unit_, loop.first, copies), out);
        visit(clone(unit_, loop.second, copies), out);
      }
      return visit(loop.first, out);
    }
    forgetWrites({id});
    nested([&] {
      rewrite(loop.first);
      loop.operands[0] = resolve(loop.operands[0]);
      rewrite(loop.second);
    });
    forgetWrites({id});
    out.push_back(id);
  }

  /// A side of a loop's test: its value in the first turn, and what each turn adds.
  struct Progression {
    double start;
    double step;
  };

  std::optional<Progression> progressionOf(const Instruction& loop, ValueId side) const {
    const Instruction& value = unit_[resolve(side)];
    if (const std::optional<double> number = numberOf(value)) return Progression{*number, 0};
    if (value.op != Op::Load || std::ranges::count(loop.first, side) == 0) return std::nullopt;
    const auto slot = static_cast<SlotId>(value.immediate);
    const std::optional<ValueId> known = contents_.find({slot, value.operands[0]});
    const std::optional<double> start = known ? numberOf(unit_[*known]) : std::nullopt;
    const auto writesIt = [&](const Instruction& inner) {
      return writesSlot(inner.op) && inner.immediate == slot;
    };
    const bool changes = contains(unit_, loop.first, writesIt) || contains(unit_, loop.second, writesIt);
    const std::optional<double> step = changes ? stepPerTurn(unit_, loop, slot) : 0.0;
    // Small whole numbers add without rounding in every type.
    const auto isExact = [](std::optional<double> number) {
      return number && std::abs(*number) < 1e5 && *number == static_cast<int>(*number);
    };
    return isExact(start) && isExact(step) ? std::optional(Progression{*start, *step}) : std::nullopt;
  }

  std::optional<uint32_t> countTurns(const Instruction& loop) const {
    const Instruction& test = unit_[loop.operands[0]];
    if (test.op != Op::Less && test.op != Op::LessOrEqual && test.op != Op::NotEqual) return std::nullopt;
    const std::optional<Progression> left = progressionOf(loop, test.operands[0]);
    const std::optional<Progression> right = progressionOf(loop, test.operands[1]);
    for (uint32_t turn = 0; left && right && turn <= kMostUnrolledTurns; ++turn) {
      const double a = left->start + turn * left->step;
      const double b = right->start + turn * right->step;
      if (!(test.op == Op::Less ? a < b : test.op == Op::LessOrEqual ? a <= b : a != b)) return turn;
    }
    return std::nullopt;
  }

  Unit& unit_;
  Effects effects_;
  SlotContents contents_;
  std::vector<std::map<Computation, ValueId>> computed_{1};
  std::unordered_map<ValueId, ValueId> replacements_;
  size_t budget_;
  bool startsNotes_;
};

}  // namespace

Block clone(Unit& unit, const Block& block, std::unordered_map<ValueId, ValueId>& copies) {
  Block cloned;
  for (const ValueId id : block) {
    Instruction copy = unit[id];
    copy.first = clone(unit, unit[id].first, copies);
    copy.second = clone(unit, unit[id].second, copies);
    for (ValueId& operand : copy.operands) {
      if (const auto found = copies.find(operand); found != copies.end()) operand = found->second;
    }
    cloned.push_back(copies[id] = static_cast<ValueId>(unit.instructions.size()));
    unit.instructions.push_back(std::move(copy));
  }
  return cloned;
}

void simplify(Unit& unit) {
  std::map<Element, ValueId> fixed = Simplifier(unit, Rate::Init, {}).constantsAtEnd();
  const Effects control(unit, unit.control);
  const Effects audio(unit, unit.audio);
  std::erase_if(fixed, [&](const auto& entry) {
    const SlotId slot = entry.first.first;
    return unit.slots[slot].isControl || control.writesSlot[slot] || audio.writesSlot[slot];
  });
  for (const Rate pass : {Rate::Control, Rate::Audio}) const Simplifier simplifier(unit, pass, fixed);
}

}  // namespace saol::ir
