#include <map>
#include <set>

#include "compiler/ir/builder.h"
#include "compiler/ir/walk.h"
#include "compiler/vectorise/passes.h"

namespace saol::ir {
namespace {

class Predicator {
 public:
  Predicator(Unit& unit, PassContext& context)
      : unit_(unit),
        context_(context),
        builder_(unit),
        invariant_(unit.prologue.begin(), unit.prologue.end()) {}

  void run() {
    Block flat;
    const Block predicates = builder_.collect([&] { flatten(unit_.audio, std::nullopt, flat); });
    unit_.prologue.insert(unit_.prologue.end(), predicates.begin(), predicates.end());
    unit_.audio = builder_.collect([&] { promoteTemporaries(flat); });
  }

 private:
  void flatten(const Block& block, std::optional<ValueId> predicate, Block& flat) {
    for (const ValueId id : block) {
      Instruction& instruction = unit_[id];
      if (instruction.op != Op::If || !invariant_.contains(instruction.operands[0])) {
        instruction.predicate = predicate;
        flat.push_back(id);
        continue;
      }
      context_.count(Transform::PredicateBranch);
      builder_.moveTo({instruction.range, instruction.scope});
      const Value condition = valueOf(instruction.operands[0]);
      const auto within = [&](Value test) { return (predicate ? valueOf(*predicate) & test : test).id(); };
      flatten(instruction.first, within(condition), flat);
      if (!instruction.second.empty()) flatten(instruction.second, within(!condition), flat);
    }
  }

  /// A temporary that carries a value out of a branch would tie both arms into one stage. A Select does not.
  void promoteTemporaries(const Block& flat) {
    std::set<SlotId> usedInBlocks;
    for (const ValueId id : flat) {
      forEachIn(unit_, id, [&](ValueId inner) {
        if (inner != id && touchesSlot(unit_[inner].op)) usedInBlocks.insert(unit_[inner].slot());
      });
    }
    std::map<SlotId, ValueId> contents;
    ValueMap loaded;
    for (const ValueId id : flat) {
      forEachIn(unit_, id, [&](ValueId inner) { replaceOperands(unit_[inner], loaded); });
      const Instruction& access = unit_[id];
      const SlotId slot = access.slot();
      const bool isPromoted = touchesSlot(access.op) && !unit_.slots[slot].isState &&
                              unit_.slots[slot].length == 1 && !usedInBlocks.contains(slot);
      if (isPromoted && access.op == Op::Store) {
        builder_.moveTo({access.range, access.scope});
        const ValueId stored = access.operands[1];
        contents[slot] =
            access.predicate && contents.contains(slot)
                ? select(valueOf(*access.predicate), valueOf(stored), valueOf(contents[slot])).id()
                : stored;
      } else if (isPromoted && contents.contains(slot)) {
        loaded[id] = contents[slot];
      } else {
        builder_.splice({id});
      }
    }
  }

  Value valueOf(ValueId id) { return {builder_, id}; }

  Unit& unit_;
  PassContext& context_;
  Builder builder_;
  std::set<ValueId> invariant_;
};

void predicate(Unit& unit, PassContext& context) { Predicator(unit, context).run(); }

}  // namespace

constexpr Pass kPredicate{"predicate", predicate};

}  // namespace saol::ir
