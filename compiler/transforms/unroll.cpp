#include "compiler/analysis/loops.h"
#include "compiler/ir/builder.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

constexpr uint32_t kMaxTrips = 16;

/// How many instructions unrolling may add to a pass. It pays where it turns indexes into constants in code
/// that runs often.
constexpr size_t allowedGrowth(Rate pass) {
  return pass == Rate::Audio ? 3000 : pass == Rate::Control ? 300 : 0;
}

class Unroller {
 public:
  Unroller(Unit& unit, Rate pass)
      : unit_(unit), builder_(unit), pass_(unit.pass(pass)), room_(allowedGrowth(pass)) {}

  /// Outer loops first. The copies of the loops in them get their chance in the next round.
  size_t run() {
    size_t before = 0;
    do {
      before = unrolled_;
      visit(pass_, Loops(unit_, {pass_}));
    } while (unrolled_ != before);
    return unrolled_;
  }

 private:
  void visit(Block& block, const Loops& loops) {
    block = builder_.collect([&] {
      for (const ValueId id : block) {
        if (unit_[id].op == Op::While && unroll(loops[id])) continue;
        visit(unit_[id].first, loops);
        visit(unit_[id].second, loops);
        builder_.splice({id});
      }
    });
  }

  bool unroll(const Loop& loop) {
    const std::optional<uint32_t> trips = loop.tripCount();
    if (!trips || *trips > kMaxTrips) return false;
    const size_t growth = *trips * sizeOf(unit_, Block{loop.id()});
    if (growth > room_) return false;
    room_ -= growth;
    ++unrolled_;

    const Instruction& original = unit_[loop.id()];
    if (original.spendsBudget() && *trips > 0) {
      builder_.moveTo({original.range, original.scope});
      builder_.add({.op = Op::Spend,
                    .immediate = original.immediate,
                    .fault = original.fault,
                    .operands = {builder_.integer(*trips).id()}});
    }
    for (uint32_t trip = 0; trip < *trips; ++trip) {
      ValueMap copies;
      builder_.splice(clone(unit_, original.first, copies));
      builder_.splice(clone(unit_, original.second, copies));
    }
    ValueMap copies;
    builder_.splice(clone(unit_, original.first, copies));
    return true;
  }

  Unit& unit_;
  Builder builder_;
  Block& pass_;
  size_t room_;
  size_t unrolled_ = 0;
};

void unrollLoops(Unit& unit, PassContext& context) {
  for (const Rate pass : kPasses) context.count(Transform::UnrollLoop, Unroller(unit, pass).run());
}

}  // namespace

constexpr Pass kUnroll{"unroll", unrollLoops};

}  // namespace saol::ir
