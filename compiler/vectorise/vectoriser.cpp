#include <fmt/core.h>

#include <bit>
#include <cmath>

#include "compiler/analysis/effects.h"
#include "compiler/vectorise/cost_model.h"
#include "compiler/vectorise/passes.h"

namespace saol::ir {
namespace {

/// Beyond these, a group no longer fits the cache, or its temporaries the stack.
constexpr size_t kMaxBytesPerLane = 32 << 10;
constexpr size_t kMaxPortsInLanes = 16;
constexpr size_t kMaxTemporariesInLanes = 4096;
constexpr uint32_t kMinLanes = 4;

/// A copy of the unit with one plan. Only the statistics of the one that is chosen count.
struct Candidate {
  Candidate(const Unit& original, PassContext outer, uint32_t noteLanes, uint32_t frameLanes,
            std::initializer_list<const Pass*> passes)
      : unit(original), context(std::move(outer)) {
    unit.plan.noteLanes = noteLanes;
    unit.plan.frameLanes = frameLanes;
    for (const Pass* pass : passes) context.run(*pass, unit);
    const double groups = std::ceil(static_cast<double>(unit.notes) / noteLanes);
    cost = groups * costOfFrame(unit);
  }

  Unit unit;
  PassContext context;
  double cost;  ///< Of one frame of all notes.
};

bool fitsVectors(const Unit& unit) {
  size_t temporaries = 0;
  for (const Slot& slot : unit.slots) temporaries += slot.isState ? 0 : slot.length;
  return temporaries <= kMaxTemporariesInLanes && !unit.isHuge;
}

/// Why several notes cannot share vectors, or null.
const char* obstacleToNoteLanes(const Unit& unit, const PassContext& context) {
  if (context.lanes == 1) return "vectors are switched off";
  if (writesShared(unit, unit.audio)) return "its a-pass writes what other notes see";
  if (unit.layout().bytes() > kMaxBytesPerLane) return "its notes have too much state";
  if (unit.ports.size() > kMaxPortsInLanes) return "it has too many outputs";
  return fitsVectors(unit) ? nullptr : "it is too large";
}

Candidate bestForOneNote(const Unit& unit, const PassContext& context) {
  Candidate scalar(unit, context, 1, 1, {&kVectoriseLoops});
  const uint32_t lanes = std::min(unit.plan.maxLanes, std::bit_ceil(unit.frames));
  if (lanes < kMinLanes) return scalar;
  Candidate frames(unit, context, 1, lanes,
                   {&kPredicate, &kSplitRuns, &kDistribute, &kPlanAccesses, &kVectoriseLoops});
  return std::move(frames.cost < scalar.cost && !frames.unit.audio.empty() ? frames : scalar);
}

Candidate withNotesInLanes(const Unit& unit, const PassContext& context) {
  const uint32_t enough =
      context.prefersNoteLanes ? kMaxLanes : std::max(std::bit_ceil(unit.notes), kMinLanes);
  Candidate notes(unit, context, std::min(unit.plan.maxLanes, enough), 1, {&kTileRings, &kVectoriseLoops});
  notes.context.count(Transform::NotesInLanes);
  return notes;
}

void vectorise(Unit& unit, PassContext& context) {
  unit.plan.maxLanes = fitsVectors(unit) ? context.lanes : 1;
  const char* obstacle = obstacleToNoteLanes(unit, context);
  if (unit.plan.maxLanes > 1) {
    const bool mayShare = unit.notes > 1 && !obstacle;
    Candidate best = mayShare ? withNotesInLanes(unit, context) : bestForOneNote(unit, context);
    if (mayShare && !context.prefersNoteLanes) {
      if (Candidate single = bestForOneNote(unit, context); single.cost < best.cost) {
        best = std::move(single);
        obstacle = "its notes cost less one by one";
      }
    }
    unit = std::move(best.unit);
    context.statistics = best.context.statistics;
  }
  if (unit.notes > 1 && obstacle) {
    unit.remarks.push_back(
        {unit.range, fmt::format("the notes of '{}' do not share vectors: {}", unit.name, obstacle)});
  }
}

}  // namespace

constexpr Pass kVectorise{"vectorise", vectorise};

}  // namespace saol::ir
