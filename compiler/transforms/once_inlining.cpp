#include <map>
#include <utility>

#include "compiler/ir/walk.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

/// A block needs its flag if its pass is faster than it, if it stands in a loop, or if the calls of an
/// oparray share the flag.
void inlineOnce(Unit& unit, PassContext& context) {
  std::map<SlotId, size_t> usersOfFlag;
  forEach(unit, [&](ValueId id) {
    if (unit[id].op == Op::Once) ++usersOfFlag[unit[id].slot()];
  });

  const std::function<void(Block&, Rate)> visit = [&](Block& block, Rate pass) {
    for (const ValueId id : std::exchange(block, {})) {
      Instruction& instruction = unit[id];
      if (instruction.op != Op::While) {
        visit(instruction.first, pass);
        visit(instruction.second, pass);
      }
      if (instruction.op == Op::Once && instruction.rate >= pass && usersOfFlag[instruction.slot()] == 1) {
        block.insert(block.end(), instruction.first.begin(), instruction.first.end());
        context.count(Transform::InlineOnce);
      } else {
        block.push_back(id);
      }
    }
  };
  for (const Rate pass : kPasses) visit(unit.pass(pass), pass);
}

}  // namespace

constexpr Pass kInlineOnce{"inline-once", inlineOnce};

}  // namespace saol::ir
