#include <ranges>

#include "compiler/analysis/liveness.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

/// Drops the outermost stores to temporaries that nothing reads before the next store or the end. They would
/// tie unrelated uses of one variable into one stage.
void removeUnreadStores(const Unit& unit, Block& pass) {
  std::vector<bool> isRead(unit.slots.size());
  Block kept;
  for (const ValueId id : std::views::reverse(pass)) {
    const Instruction& instruction = unit[id];
    if (instruction.op == Op::Store && !unit.slots[instruction.slot()].isState) {
      if (!isRead[instruction.slot()]) continue;
      isRead[instruction.slot()] = unit.slots[instruction.slot()].length > 1;
    }
    forEachIn(unit, id, [&](ValueId inner) {
      if (readsSlot(unit[inner].op)) isRead[unit[inner].slot()] = true;
    });
    kept.push_back(id);
  }
  pass.assign(kept.rbegin(), kept.rend());
}

void removeDeadCode(Unit& unit, PassContext& context) {
  for (const Rate pass : kPasses) removeUnreadStores(unit, unit.pass(pass));
  const std::vector<bool> isLive = liveInstructions(unit, {unit.init, unit.control, unit.audio},
                                                    [&](ValueId id) { return unit[id].isObservable(); });
  for (const Rate pass : kPasses) {
    context.count(Transform::RemoveDeadCode,
                  eraseIf(unit, unit.pass(pass), [&](ValueId id) { return !isLive[id]; }));
  }
}

}  // namespace

constexpr Pass kRemoveDeadCode{"remove-dead-code", removeDeadCode};

}  // namespace saol::ir
