// Inner-loop vectorisation. Each instruction of the body runs for a vector of iterations before the next
// does. That is legal if every variable that the loop changes is an induction variable, a reduction or
// private, and if no access depends on one that stands later in the body and ran less than a vector of
// iterations before.

#include <set>

#include "compiler/analysis/dependence_distance.h"
#include "compiler/analysis/effects.h"
#include "compiler/analysis/liveness.h"
#include "compiler/analysis/reductions.h"
#include "compiler/vectorise/access_patterns.h"
#include "compiler/vectorise/cost_model.h"
#include "compiler/vectorise/loop_setup.h"
#include "compiler/vectorise/passes.h"

namespace saol::ir {
namespace {

constexpr size_t kMaxBodySize = 1000;
constexpr size_t kMaxDistanceTests = 16;

/// With fewer, the vector code would not pay for its compilation.
constexpr uint32_t minTrips(Rate pass) { return pass == Rate::Init ? 512 : 6; }

/// A write anywhere else, or a call, has effects whose order the distances do not cover.
bool canRunInLanes(const Instruction& instruction) {
  const Op op = instruction.op;
  return op != Op::Call && op != Op::Output && op != Op::While && op != Op::BufferWrite &&
         op != Op::RingWrite;
}

class LoopPlanner {
 public:
  LoopPlanner(Unit& unit, const Ranges& ranges, const Loop& loop)
      : unit_(unit),
        ranges_(ranges),
        loop_(loop),
        header_(unit[loop.id()].first),
        body_(unit[loop.id()].second),
        effects_(unit, Block{loop.id()}),
        uniformity_(Uniformity::acrossIterations(unit, loop.id())) {}

  void run(PassContext& context) {
    if (!planVariables() || !checkDependences()) return;
    for (const ExitTest::Side* side : {&loop_.exitTest()->left, &loop_.exitTest()->right}) {
      if (side->form) assumptions_.requireExact(*side->form);
    }
    planChecks();
    planAccesses();
    if (!installIfCheaper()) return;
    buildSetup(unit_, loop_, assumptions_, rows_);
    context.count(Transform::VectoriseLoop);
    context.count(Transform::TestDistance, assumptions_.distances.size());
    for (const auto& [id, recipe] : recipes_) countRecipe(recipe, context);
  }

 private:
  bool planVariables() {
    std::set<SlotId> changed;
    forEach(unit_, body_, [&](ValueId id) {
      if (writesSlot(unit_[id].op) && unit_.slots[unit_[id].slot()].length == 1)
        changed.insert(unit_[id].slot());
    });
    for (const Induction& induction : loop_.inductions()) {
      changed.erase(induction.slot);
      plan_.inductions.push_back({induction.slot, induction.step});
      assumptions_.requireExact(*loop_.affine(induction.value));
    }
    const std::vector<bool> isLiveIn = liveInSlots(unit_, {header_, body_});
    for (const SlotId slot : changed) {
      if (!isLiveIn[slot]) {
        plan_.privates.push_back(slot);
        continue;
      }
      const std::optional<Reduction> reduction = reductionOf(unit_, loop_.id(), slot);
      if (!reduction) return false;
      plan_.reductions.push_back(slot);
      for (const ValueId step : reduction->steps) recipes_[step] = Recipe::Accumulates;
    }
    return true;
  }

  /// Groups the accesses by the array or region that the loop writes.
  bool checkDependences() {
    std::map<SlotId, Block> ofSlot;
    std::map<RegionId, Block> ofRegion;
    forEachIn(unit_, loop_.id(), [&](ValueId id) {
      const Instruction& access = unit_[id];
      if (touchesSlot(access.op) && unit_.slots[access.slot()].length > 1 &&
          effects_.writesSlot[access.slot()])
        ofSlot[access.slot()].push_back(id);
      for (const RegionId region : writesMemory(access.op) ? access.writes : access.reads) {
        if (effects_.writesRegion[region]) ofRegion[region].push_back(id);
      }
    });
    const auto isSafe = [&](const auto& entry) { return keepsOrder(entry.second); };
    return std::ranges::all_of(ofSlot, isSafe) && std::ranges::all_of(ofRegion, isSafe) &&
           assumptions_.distances.size() <= kMaxDistanceTests;
  }

  /// `accesses` are in the order of the body.
  bool keepsOrder(const Block& accesses) {
    const auto writes = [&](size_t position) {
      return writesSlot(unit_[accesses[position]].op) || writesMemory(unit_[accesses[position]].op);
    };
    std::vector<Affine> indexes;
    for (size_t later = 0; later < accesses.size(); ++later) {
      const std::optional<Affine> index = exactIndexOf(unit_[accesses[later]]);
      if (!index || (writes(later) && index->stride == 0)) return false;
      for (size_t earlier = 0; earlier < later; ++earlier) {
        if ((writes(earlier) || writes(later)) && !isSafeDistance(indexes[earlier], *index)) return false;
      }
      indexes.push_back(*index);
    }
    return true;
  }

  /// An access that reaches more than its one element has none.
  std::optional<Affine> exactIndexOf(const Instruction& access) {
    const bool isWide = access.readsPair() || (access.op == Op::TableRead && access.offset() != 0);
    std::optional<Affine> index =
        isAccess(access.op) && !isWide ? loop_.affine(access.index()) : std::nullopt;
    if (!index || !std::ranges::all_of(index->checks, [&](ValueId check) { return assumePasses(check); }))
      return std::nullopt;
    assumptions_.requireExact(*index);
    return index;
  }

  bool isSafeDistance(const Affine& earlier, const Affine& later) {
    const Distance distance = distanceBetween(earlier, later);
    if (distance.kind == Distance::Kind::Invariant) assumptions_.distances.push_back({earlier, later});
    if (distance.kind != Distance::Kind::Constant) return distance.kind != Distance::Kind::Unknown;
    return distance.iterations <= 0 || distance.iterations >= unit_.plan.maxLanes;
  }

  /// For an InRange or an Index.
  bool assumePasses(ValueId check) {
    const std::vector<ValueId>& operands = unit_[check].operands;
    const std::optional<Affine> index = loop_.affine(operands[0]);
    if (!index || !index->checks.empty() || loop_.contains(operands[1])) return false;
    if (!passing_.insert(operands).second) return true;
    assumptions_.requireExact(*index);
    assumptions_.inRange.push_back({*index, operands[1]});
    return true;
  }

  /// Whether assuming that a value equals its form is unlikely to keep the loop out of its vector code.
  bool isLikelyExact(const Affine& form) const {
    return std::ranges::all_of(form.terms, [&](const auto& term) {
      return assumptions_.magnitudes.contains(term.first) || ranges_.anywhere(term.first).isWhole;
    });
  }

  /// A check that every iteration makes fails only in a faulty program, so the setup makes it instead.
  void planChecks() {
    const auto isCheck = [&](ValueId id) { return unit_[id].op == Op::InRange || unit_[id].op == Op::Index; };
    for (const ValueId id : body_) {
      const std::optional<Affine> index = isCheck(id) ? loop_.affine(unit_[id].operands[0]) : std::nullopt;
      if (index && index->stride != 0 && isLikelyExact(*index)) assumePasses(id);
    }
    forEach(unit_, body_, [&](ValueId id) {
      if (isCheck(id) && passing_.contains(unit_[id].operands)) recipes_[id] = Recipe::Passes;
    });
  }

  void planAccesses() {
    forEach(unit_, body_, [&](ValueId id) {
      const Instruction& access = unit_[id];
      if (!isAccess(access.op) || !movesThroughOneObject(access, uniformity_)) return;
      // In a group of several notes, the elements of one note's array are not neighbours.
      if (touchesSlot(access.op) && unit_.slots[access.slot()].isState && unit_.plan.noteLanes > 1) return;
      if (const std::optional<Recipe> recipe = recipeFor(id)) recipes_[id] = *recipe;
    });
  }

  std::optional<Recipe> recipeFor(ValueId access) {
    const ValueId id = unit_[access].index();
    const std::optional<Affine> index = loop_.affine(id);
    if (!index) {
      // One that is rounded, clamped or wrapped by hand mostly follows the counter.
      const Op op = unit_[id].op;
      const bool mayFollow = op == Op::Index || op == Op::Convert;
      return mayFollow ? recipeForStride(plan_.inductions.front().step > 0 ? 1 : -1, false) : std::nullopt;
    }
    const bool isCertain = isLikelyExact(*index) && std::ranges::all_of(index->checks, [&](ValueId check) {
                             return recipes_.contains(check);
                           });
    const std::optional<Recipe> recipe = recipeForStride(index->stride, isCertain);
    if (!recipe || !isCertain) return recipe;
    if (index->usesFloats) assumptions_.requireExact(*index);
    rows_[access] = *index;
    return recipe;
  }

  bool installIfCheaper() {
    VectorPlan& plan = unit_.plan;
    const double scalarCost = costOfLoop(unit_, ranges_.loops(), loop_.id());
    plan.loops[loop_.id()] = plan_;
    plan.recipes.insert(recipes_.begin(), recipes_.end());
    if (costOfLoop(unit_, ranges_.loops(), loop_.id()) < scalarCost) return true;
    plan.loops.erase(loop_.id());
    for (const auto& [id, recipe] : recipes_) plan.recipes.erase(id);
    return false;
  }

  Unit& unit_;
  const Ranges& ranges_;
  const Loop& loop_;
  const Block& header_;
  const Block& body_;
  Effects effects_;
  Uniformity uniformity_;
  LoopPlan plan_;
  std::map<ValueId, Recipe> recipes_;
  std::map<ValueId, Affine> rows_;  ///< The indexes of the accesses that are certain to lie in a row.
  LoopAssumptions assumptions_;
  std::set<std::vector<ValueId>> passing_;  ///< The operands of the checks that are assumed to pass.
};

bool isCandidate(const Unit& unit, const Loop& loop, Rate pass) {
  const Instruction& instruction = unit[loop.id()];
  const auto hasEffect = [](const Instruction& inner) {
    return !onlyComputes(inner.op) && inner.op != Op::Fault;
  };
  return loop.exitTest() && loop.tripCount().value_or(UINT32_MAX) >= minTrips(pass) &&
         sizeOf(unit, instruction.second) <= kMaxBodySize && !contains(unit, instruction.first, hasEffect) &&
         !contains(unit, instruction.second, std::not_fn(canRunInLanes));
}

void vectoriseLoops(Unit& unit, PassContext& context) {
  const auto isLoop = [](const Instruction& instruction) { return instruction.op == Op::While; };
  if (unit.plan.maxLanes == 1 || std::ranges::none_of(unit.sections(), [&](const Block* block) {
        return contains(unit, *block, isLoop);
      }))
    return;
  const Ranges ranges(unit, {unit.init, unit.control, unit.prologue, unit.audio});
  const auto visit = [&](Instructions scalarCode, Rate pass) {
    forEach(unit, scalarCode, [&](ValueId id) {
      if (isLoop(unit[id]) && isCandidate(unit, ranges.loops()[id], pass))
        LoopPlanner(unit, ranges, ranges.loops()[id]).run(context);
    });
  };

  visit(unit.init, Rate::Init);
  // A k-pass that changes what other notes see runs one note at a time.
  if (unit.plan.noteLanes == 1 || writesShared(unit, unit.control)) visit(unit.control, Rate::Control);
  if (unit.plan.noteLanes == 1 && unit.plan.stages.empty()) visit(unit.audio, Rate::Audio);
  for (const auto& [kind, body] : stagesOf(unit)) {
    if (kind == Stage::Kind::Serial) visit(body, Rate::Audio);
  }
}

}  // namespace

constexpr Pass kVectoriseLoops{"vectorise-loops", vectoriseLoops};

}  // namespace saol::ir
