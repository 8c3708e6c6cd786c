#include "compiler/vectorise/access_patterns.h"

#include "compiler/analysis/affine.h"
#include "compiler/ir/fold.h"
#include "compiler/vectorise/passes.h"

namespace saol::ir {
namespace {

/// The induction variables of the frames are the counters that advance by a constant in every frame.
class FramePlanner {
 public:
  FramePlanner(Unit& unit, PassContext& context)
      : unit_(unit), context_(context), uniformity_(Uniformity::acrossFrames(unit)) {}

  void run() {
    for (const auto& [kind, body] : stagesOf(unit_)) {
      if (kind == Stage::Kind::Serial) continue;
      const std::map<ValueId, AffineLeaf> before = inductions_;
      forEach(unit_, body, [&](ValueId id) { visit(id); });
      // Later stages also see the frames that were done again because of an event.
      if (kind == Stage::Kind::Speculative) inductions_ = before;
    }
  }

 private:
  void visit(ValueId id) {
    const Instruction& instruction = unit_[id];
    if (counts(instruction.op) && !uniformity_.isDivergent(id)) {
      const std::optional<double> step =
          instruction.op == Op::Advance ? numberOf(unit_[instruction.operands[1]]) : 1;
      if (step && instruction.type == Type::Int)
        latestCounts_[instruction.slot()] = inductions_[id] = {id, static_cast<int64_t>(*step)};
    } else if (instruction.op == Op::Load && latestCounts_.contains(instruction.slot())) {
      inductions_[id] = latestCounts_.at(instruction.slot());
    } else if (indexesMemory(instruction.op) && movesThroughOneObject(instruction, uniformity_)) {
      if (const std::optional<Recipe> recipe = recipeFor(instruction)) {
        unit_.plan.recipes[id] = *recipe;
        countRecipe(*recipe, context_);
      }
    }
  }

  std::optional<Recipe> recipeFor(const Instruction& access) const {
    const std::optional<Affine> index =
        affineOf(unit_, access.index(), [&](ValueId id) -> std::optional<AffineLeaf> {
          if (!uniformity_.varies(id)) return AffineLeaf{id};
          const auto found = inductions_.find(id);
          return found == inductions_.end() ? std::nullopt : std::optional(found->second);
        });
    if (index && !index->usesFloats && index->checks.empty()) return recipeForStride(index->stride, true);

    // A sample or a tap moves by about a point per frame. An oscillator's table is a single cycle, so at
    // audible pitches its points lie far apart.
    const bool readsPairs =
        access.op == Op::TableLookup || (access.op != Op::Read && access.type == Type::Long);
    const bool mayBeNearby = readsPairs && unit_[access.index()].op != Op::CycleIndex;
    return mayBeNearby && unit_.plan.frameLanes == kMaxLanes ? std::optional(Recipe::MaybeNearby)
                                                             : std::nullopt;
  }

  Unit& unit_;
  PassContext& context_;
  Uniformity uniformity_;
  std::map<ValueId, AffineLeaf> inductions_;
  std::map<SlotId, AffineLeaf> latestCounts_;
};

void planAccesses(Unit& unit, PassContext& context) { FramePlanner(unit, context).run(); }

}  // namespace

bool movesThroughOneObject(const Instruction& access, const Uniformity& uniformity) {
  return uniformity.varies(access.index()) &&
         (touchesSlot(access.op) || !uniformity.varies(access.operands[0]));
}

std::optional<Recipe> recipeForStride(int64_t stride, bool isCertain) {
  if (stride == 1) return isCertain ? Recipe::Consecutive : Recipe::MaybeConsecutive;
  if (stride == -1) return isCertain ? Recipe::Reversed : Recipe::MaybeReversed;
  return std::nullopt;
}

void countRecipe(Recipe recipe, PassContext& context) {
  switch (recipe) {
    case Recipe::Consecutive: return context.count(Transform::ConsecutiveAccess);
    case Recipe::Reversed: return context.count(Transform::ReversedAccess);
    case Recipe::MaybeConsecutive:
    case Recipe::MaybeReversed:
    case Recipe::MaybeNearby: return context.count(Transform::TestedAccess);
    case Recipe::Passes: return context.count(Transform::CheckBeforeLoop);
    case Recipe::Accumulates: return context.count(Transform::VectoriseReduction);
  }
}

constexpr Pass kPlanAccesses{"plan-accesses", planAccesses};

}  // namespace saol::ir
