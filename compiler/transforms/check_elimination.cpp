// A loop's counter is a Float, as everything in SAOL. Knowing that it is whole, and where it starts and ends,
// spares the rounding and checking of the indexes that are made from it.
//
// Some of what is known holds only inside a branch or a loop. An access that has lost its check for such a
// reason is marked Guarded, which keeps later passes from moving it out.

#include "compiler/analysis/bounds.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

class CheckRemover {
 public:
  CheckRemover(Unit& unit, PassContext& context) : unit_(unit), context_(context) {}

  void run(Block& pass) {
    const Ranges ranges(unit_, {pass}, [this](ValueId id, const Ranges& here) { visit(id, here); });
    eraseIf(unit_, pass, [&](ValueId id) { return replacements_.contains(id); });
    // A loop is visited before the header that computes its condition.
    forEach(unit_, pass, [&](ValueId id) { replaceOperands(unit_[id], replacements_); });
  }

 private:
  void visit(ValueId id, const Ranges& ranges) {
    Instruction& instruction = unit_[id];
    replaceOperands(instruction, replacements_);
    if (instruction.op != Op::While) useKnownConditions(instruction, ranges);
    if (isAccess(instruction.op) &&
        (instruction.bounds == Bounds::Checked || instruction.bounds == Bounds::Guarded))
      instruction.bounds = provenBounds(unit_, instruction, ranges).value_or(Bounds::Guarded);
    if (!isPure(instruction.op)) return;
    std::optional<ValueId> simpler = fold(unit_, instruction);
    if (!simpler && ranges.isReachable()) simpler = decide(id, ranges);
    if (simpler) replacements_[id] = *simpler;
  }

  /// Such as the test of the loop or branch around it, which it may share.
  void useKnownConditions(Instruction& instruction, const Ranges& ranges) {
    for (ValueId& operand : instruction.operands) {
      if (unit_[operand].type != Type::Bool || isConstant(unit_[operand].op) || !ranges.isReachable())
        continue;
      if (const std::optional<ValueId> known = truthOf(operand, ranges)) operand = *known;
    }
  }

  std::optional<ValueId> truthOf(ValueId condition, const Ranges& ranges) {
    const Interval truth = ranges.here(condition);
    if (!truth.is(0) && !truth.is(1)) return std::nullopt;
    return counted(unit_[condition].op == Op::InRange ? Transform::RemoveCheck : Transform::DecideComparison,
                   internConstant(unit_, Type::Bool, truth.is(1)));
  }

  std::optional<ValueId> decide(ValueId id, const Ranges& ranges) {
    Instruction& instruction = unit_[id];
    const ValueId x = instruction.operands[0];
    switch (instruction.op) {
      case Op::Floor:
      case Op::Truncate:
      case Op::Round:
      case Op::RoundHalfUp:
        return ranges.here(x).isWhole ? counted(Transform::RemoveRounding, x) : std::nullopt;
      case Op::Subtract:
        if (x != instruction.operands[1] || !ranges.here(x).isFinite()) return std::nullopt;
        return counted(Transform::FoldValue, internConstant(unit_, instruction.type, 0));
      case Op::Index: return removeCheck(instruction, ranges);
      default: break;
    }
    return instruction.type == Type::Bool ? truthOf(id, ranges) : std::nullopt;
  }

  /// Only against a constant length: a table's is matched by name, not by number, when bounds are verified.
  std::optional<ValueId> removeCheck(Instruction& index, const Ranges& ranges) {
    const ValueId x = index.operands[0];
    const std::optional<double> length = numberOf(unit_[index.operands[1]]);
    if (!length || !ranges.here(x).isIndexOf(*length)) return std::nullopt;
    context_.count(Transform::RemoveCheck);
    if (unit_[x].type == Type::Int) return x;
    index.op = Op::Convert;
    index.operands.pop_back();
    return std::nullopt;
  }

  std::optional<ValueId> counted(Transform transform, ValueId replacement) {
    context_.count(transform);
    return replacement;
  }

  Unit& unit_;
  PassContext& context_;
  ValueMap replacements_;
};

void removeChecks(Unit& unit, PassContext& context) {
  for (const Rate pass : kPasses) CheckRemover(unit, context).run(unit.pass(pass));
}

}  // namespace

constexpr Pass kRemoveChecks{"remove-checks", removeChecks};

}  // namespace saol::ir
