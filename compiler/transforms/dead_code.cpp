#include <algorithm>
#include <map>
#include <ranges>
#include <utility>

#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

/// Marks what the instructions with outside effects depend on.
class Liveness {
 public:
  explicit Liveness(const Unit& unit)
      : unit_(unit), live_(unit.instructions.size()), places_(unit.instructions.size()) {
    for (const Rate pass : kPasses) index(unit.pass(pass), {pass, std::nullopt});
    while (!pending_.empty()) {
      const ValueId id = pending_.back();
      pending_.pop_back();
      propagate(id);
    }
  }

  bool isLive(ValueId id) const { return live_[id]; }

 private:
  struct Place {
    Rate pass = Rate::Init;
    std::optional<ValueId> parent;
  };

  /// A temporary is a different variable in each pass.
  using Variable = std::pair<uint64_t, std::optional<Rate>>;

  Variable variableOf(ValueId access) const {
    const uint64_t slot = unit_[access].immediate;
    return {slot, unit_.slots[slot].isState ? std::nullopt : std::optional(places_[access].pass)};
  }

  void index(const Block& block, Place place) {
    for (const ValueId id : block) {
      const Instruction& instruction = unit_[id];
      const Op op = instruction.op;
      places_[id] = place;
      if (writesSlot(op)) writers_[variableOf(id)].push_back(id);
      if (op == Op::Write || op == Op::Output || op == Op::Call || op == Op::Fault || instruction.mayDiverge)
        mark(id);
      index(instruction.first, {place.pass, id});
      index(instruction.second, {place.pass, id});
    }
  }

  void mark(ValueId id) {
    if (!live_[id]) pending_.push_back(id);
    live_[id] = true;
  }

  void propagate(ValueId id) {
    for (const ValueId operand : unit_[id].operands) mark(operand);
    if (places_[id].parent) mark(*places_[id].parent);
    if (readsSlot(unit_[id].op)) markWriters(variableOf(id));
    // The test of its flag, which is added later, reads the number of the cycle.
    if (unit_[id].op == Op::Once && unit_[id].rate == Rate::Control) markWriters({unit_.cycle, std::nullopt});
  }

  void markWriters(Variable variable) {
    for (const ValueId writer : std::exchange(writers_[variable], {})) mark(writer);
  }

  const Unit& unit_;
  std::vector<bool> live_;
  std::vector<Place> places_;
  std::map<Variable, std::vector<ValueId>> writers_;
  std::vector<ValueId> pending_;
};

/// Drops the outermost stores to temporaries that nothing reads before the next store or the end. They would
/// tie unrelated uses of one variable into one stage.
void removeUnreadStores(const Unit& unit, Block& pass) {
  std::vector<bool> isRead(unit.slots.size());
  Block kept;
  for (const ValueId id : std::views::reverse(pass)) {
    const Instruction& instruction = unit[id];
    if (instruction.op == Op::Store && !unit.slots[instruction.immediate].isState) {
      if (!isRead[instruction.immediate]) continue;
      isRead[instruction.immediate] = unit.slots[instruction.immediate].length > 1;
    }
    forEach(unit, {id}, [&](ValueId inner) {
      if (readsSlot(unit[inner].op)) isRead[unit[inner].immediate] = true;
    });
    kept.push_back(id);
  }
  pass.assign(kept.rbegin(), kept.rend());
}

}  // namespace

void removeDeadCode(Unit& unit) {
  for (const Rate pass : kPasses) removeUnreadStores(unit, unit.pass(pass));
  const Liveness liveness(unit);
  for (const Rate pass : kPasses)
    eraseIf(unit, unit.pass(pass), [&](ValueId id) { return !liveness.isLive(id); });
}

}  // namespace saol::ir
