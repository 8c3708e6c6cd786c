#include "compiler/vectorise/access_patterns.h"

#include "compiler/analysis/frame_inductions.h"
#include "compiler/vectorise/passes.h"

namespace saol::ir {
namespace {

std::optional<Recipe> recipeAlongFrames(const Unit& unit, const Instruction& access,
                                        const std::optional<Affine>& index) {
  if (index && !index->usesFloats && index->checks.empty()) return recipeForStride(index->stride, true);
  // A sample or a tap moves by about a point per frame. An oscillator's table is a single cycle, so at
  // audible pitches its points lie far apart.
  const bool mayBeNearby = access.readsPair() && unit[access.index()].op != Op::CycleIndex;
  return mayBeNearby && unit.plan.frameLanes == kMaxLanes ? std::optional(Recipe::MaybeNearby) : std::nullopt;
}

void planAccesses(Unit& unit, PassContext& context) {
  const Uniformity uniformity = Uniformity::acrossFrames(unit);
  const FrameInductions inductions(unit, uniformity);
  const std::vector<StageView> stages = stagesOf(unit);
  for (size_t stage = 0; stage < stages.size(); ++stage) {
    if (stages[stage].kind == Stage::Kind::Serial) continue;
    forEach(unit, stages[stage].body, [&](ValueId id) {
      const Instruction& access = unit[id];
      if (!indexesMemory(access.op) || !movesThroughOneObject(access, uniformity)) return;
      if (const std::optional<Recipe> recipe =
              recipeAlongFrames(unit, access, inductions.affine(access.index(), stage))) {
        unit.plan.recipes[id] = *recipe;
        countRecipe(*recipe, context);
      }
    });
  }
}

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
