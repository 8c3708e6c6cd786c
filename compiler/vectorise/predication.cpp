#include "compiler/vectorise/guards.h"

#include <map>
#include <set>

#include "compiler/ir/builder.h"

namespace saol::ir {
namespace {

class BranchDissolver {
 public:
  explicit BranchDissolver(Unit& unit)
      : unit_(unit), builder_(unit), steady_(unit.audioPrologue.begin(), unit.audioPrologue.end()) {}

  void run(Block& frame) {
    Block flat;
    const Block guards = builder_.collect([&] { flatten(frame, std::nullopt, flat); });
    unit_.audioPrologue.insert(unit_.audioPrologue.end(), guards.begin(), guards.end());
    frame = builder_.collect([&] { replaceTemporaries(flat); });
  }

 private:
  void flatten(const Block& block, std::optional<ValueId> guard, Block& flat) {
    for (const ValueId id : block) {
      Instruction& instruction = unit_[id];
      if (instruction.op != Op::If || instruction.rare || !steady_.contains(instruction.operands[0])) {
        instruction.guard = guard;
        flat.push_back(id);
        continue;
      }
      builder_.moveTo({instruction.range, instruction.scope});
      const Value condition(builder_, instruction.operands[0]);
      const auto within = [&](Value test) { return (guard ? Value(builder_, *guard) & test : test).id(); };
      flatten(instruction.first, within(condition), flat);
      if (!instruction.second.empty()) flatten(instruction.second, within(!condition), flat);
    }
  }

  /// A temporary that carried a value out of a branch would tie both arms into one stage. A Select does not.
  void replaceTemporaries(const Block& flat) {
    std::set<SlotId> nested;
    for (const ValueId id : flat) {
      forEach(unit_, {id}, [&](ValueId inner) {
        if (inner != id && touchesSlot(unit_[inner].op)) nested.insert(unit_[inner].immediate);
      });
    }
    std::map<SlotId, ValueId> contents;
    std::map<ValueId, ValueId> loaded;
    for (const ValueId id : flat) {
      forEach(unit_, {id}, [&](ValueId inner) {
        for (ValueId& operand : unit_[inner].operands) {
          if (const auto found = loaded.find(operand); found != loaded.end()) operand = found->second;
        }
      });
      const Instruction& access = unit_[id];
      const auto slot = static_cast<SlotId>(access.immediate);
      const bool isTemporary = (access.op == Op::Load || access.op == Op::Store) &&
                               !unit_.slots[slot].isState && unit_.slots[slot].length == 1 &&
                               !nested.contains(slot);
      if (isTemporary && access.op == Op::Store) {
        builder_.moveTo({access.range, access.scope});
        const auto valueOf = [&](ValueId value) { return Value(builder_, value); };
        const ValueId stored = access.operands[1];
        contents[slot] = access.guard && contents.contains(slot)
                             ? select(valueOf(*access.guard), valueOf(stored), valueOf(contents[slot])).id()
                             : stored;
      } else if (isTemporary && contents.contains(slot)) {
        loaded[id] = contents[slot];
      } else {
        builder_.splice({id});
      }
    }
  }

  Unit& unit_;
  Builder builder_;
  std::set<ValueId> steady_;
};

}  // namespace

void dissolveSteadyBranches(Unit& unit, Block& frame) { BranchDissolver(unit).run(frame); }

}  // namespace saol::ir
