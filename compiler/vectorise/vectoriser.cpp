#include "compiler/vectorise/lanes.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "compiler/analysis/analysis.h"
#include "compiler/vectorise/delay_lines.h"
#include "compiler/vectorise/guards.h"
#include "compiler/vectorise/runs.h"
#include "compiler/transforms/passes.h"
#include "compiler/vectorise/turns.h"

namespace saol::ir {
namespace {

// Costs are in processor cycles, roughly.
constexpr double kOperation = 0.4;
constexpr double kDivision = 3;

constexpr double kAdditionLatency = 2;
constexpr double kTile = 5;  ///< In place of a gather or scatter.
constexpr double kCall = 40;
constexpr double kTurnsOfALoop = 16;
constexpr double kLatency = 2.5;
constexpr double kEnteringAPass = 20;

/// Beyond these, a group no longer fits the cache, or its temporaries the stack.
constexpr size_t kMostBytesPerLane = 32 << 10;
constexpr size_t kMostPortsInLanes = 16;
constexpr size_t kMostTemporariesInLanes = 4096;
constexpr uint32_t kFewestFramesInLanes = 4;

constexpr double gatherCost(uint32_t lanes) { return lanes == 1 ? 1 : 6 + 0.625 * lanes; }

/// No loop over frames is faster than the longest chain of operations from a variable back to itself.
double feedbackLatency(const Unit& unit, const Block& frame) {
  constexpr size_t kMostVariables = 32;
  std::set<SlotId> variables;
  forEach(unit, frame, [&](ValueId id) {
    if (unit[id].op == Op::Store && unit.slots[unit[id].immediate].isState &&
        variables.size() < kMostVariables)
      variables.insert(unit[id].immediate);
  });
  uint32_t longest = 1;
  for (const SlotId variable : variables) {
    std::unordered_map<ValueId, uint32_t> chains;
    forEach(unit, frame, [&](ValueId id) {
      const Instruction& instruction = unit[id];
      const bool isVariable = touchesSlot(instruction.op) && instruction.immediate == variable;
      if (isVariable && instruction.op == Op::Load) chains[id] = 0;
      for (const ValueId operand : instruction.operands) {
        if (!chains.contains(operand)) continue;
        const uint32_t chain = chains[operand];
        if (isVariable) longest = std::max(longest, chain);
        chains[id] = std::max(chains[id], chain + 1);
      }
    });
  }
  return longest * kLatency;
}

/// Running `block` once, in `lanes` lanes. Along time, an opcode's own buffer is read in one piece, and along
/// turns an array.
double costOf(const Unit& unit, const Block& block, uint32_t lanes, const Variance& variance, bool alongTime,
              bool alongTurns = false) {
  double cost = 0;
  for (const ValueId id : block) {
    const Instruction& instruction = unit[id];
    const Op op = instruction.op;
    const Memory& memory = op == Op::Write ? instruction.writes : instruction.reads;
    const bool isAccess = op == Op::Read || op == Op::ReadPair || op == Op::Write;
    const bool gathers = isAccess
                             ? variance.varies(id) && !(alongTime && unit.regions[memory[0]].isStreaming)
                             : touchesSlot(op) && !alongTurns && variance.varies(instruction.operands[0]);
    cost += gathers                              ? gatherCost(lanes)
            : op == Op::Call                     ? kCall * lanes
            : op == Op::Divide || op == Op::Sqrt ? kDivision
                                                 : kOperation;
    // A branch with a call in it is most likely an author's "first time" block.
    const auto isCall = [&](ValueId inner) { return unit[inner].op == Op::Call; };
    if (instruction.rare || (op == Op::If && std::ranges::any_of(instruction.first, isCall))) continue;
    const double turns = op == Op::While ? likelyTurns(unit, instruction).value_or(kTurnsOfALoop) : 1;
    if (const std::optional<TurnPlan> plan = op == Op::While && lanes == 1 && unit.turnLanes > 1
                                                 ? planTurns(unit, id, Rate::Audio)
                                                 : std::nullopt) {
      cost += std::ceil(turns / unit.turnLanes) *
                  costOf(unit, instruction.second, unit.turnLanes, plan->variance, alongTime, true) +
              turns * kAdditionLatency * static_cast<double>(plan->sums.size());
      continue;
    }
    cost += turns * (costOf(unit, instruction.first, lanes, variance, alongTime, alongTurns) +
                     costOf(unit, instruction.second, lanes, variance, alongTime, alongTurns));
  }
  return cost;
}

class CostModel {
 public:
  CostModel(const Unit& unit, uint32_t frames)
      : unit_(unit),
        frames_(frames),
        acrossNotes_(varianceAcrossNotes(unit, Rate::Audio)),
        latency_(feedbackLatency(unit, unit.audio)) {}

  /// One frame of a group.
  double ofNotes(uint32_t lanes) const {
    double savedByTiles = 0;
    for (const DelayLine& line : linesWorthTiling(unit_, lanes, frames_))
      savedByTiles += (line.read ? 2 : 1) * (gatherCost(lanes) - kTile);
    return std::max(costOf(unit_, unit_.audio, lanes, acrossNotes_, false) - savedByTiles, latency_) +
           overhead();
  }

  /// One frame of one note.
  double ofStages(const std::vector<Stage>& stages, uint32_t lanes) const {
    const double framesPerVector = frames_ / std::ceil(static_cast<double>(frames_) / lanes);
    const Variance acrossFrames = varianceAcrossFrames(unit_, joined(stages));
    double cost = overhead();
    for (const Stage& stage : stages) {
      cost +=
          stage.kind == Stage::Kind::Serial
              ? std::max(costOf(unit_, stage.body, 1, acrossFrames, true), feedbackLatency(unit_, stage.body))
              : costOf(unit_, stage.body, lanes, acrossFrames, true) / framesPerVector;
    }
    return cost;
  }

 private:
  double overhead() const {
    return (kEnteringAPass +
            kOperation * static_cast<double>(unit_.audioPrologue.size() + unit_.control.size())) /
           frames_;
  }

  const Unit& unit_;
  uint32_t frames_;
  Variance acrossNotes_;
  double latency_;
};

bool fitsVectors(const Unit& unit) {
  size_t temporaries = 0;
  for (const Slot& slot : unit.slots) temporaries += slot.isState ? 0 : slot.length;
  return temporaries <= kMostTemporariesInLanes && !unit.isHuge;
}

/// Why the notes cannot share vectors, or null.
const char* obstacleToNoteLanes(const Unit& unit, const InstrumentDescriptor& descriptor,
                                const LaneConditions& conditions) {
  if (conditions.widest == 1) return "vectors are switched off";
  if (conditions.notes == 1) return "it has one note at a time";
  if (conditions.writesSharedState) return "its a-pass writes what other notes see";
  if (descriptor.layout.bytes() > kMostBytesPerLane) return "its notes have too much state";
  if (unit.ports.size() > kMostPortsInLanes) return "it has too many outputs";
  return fitsVectors(unit) ? nullptr : "it is too large";
}

}  // namespace

void chooseLanes(Unit& unit, InstrumentDescriptor& descriptor, const LaneConditions& conditions) {
  unit.turnLanes = fitsVectors(unit) ? conditions.widest : 1;
  const CostModel model(unit, conditions.frames);
  double costPerNote = model.ofNotes(1);
  const uint32_t frameLanes = std::min(conditions.widest, std::bit_ceil(conditions.frames));
  if (frameLanes >= kFewestFramesInLanes && fitsVectors(unit)) {
    std::unordered_map<ValueId, ValueId> copies;
    Block frame = clone(unit, unit.audio, copies);
    dissolveSteadyBranches(unit, frame);
    Runs runs = splitIntoRuns(unit, frame, frameLanes);
    std::vector<Stage> stages = planStages(unit, frame);
    if (const double staged = model.ofStages(stages, frameLanes); staged < costPerNote) {
      costPerNote = staged;
      unit.stages = std::move(stages);
      unit.runs = std::move(runs);
      unit.frameLanes = frameLanes;
    }
  }
  descriptor.audioCost = static_cast<uint32_t>(costPerNote / kOperation);

  const auto explain = [&](const char* reason) {
    unit.remarks.push_back(
        {unit.range, fmt::format("the notes of '{}' do not share vectors: {}", unit.name, reason)});
  };
  if (const char* obstacle = obstacleToNoteLanes(unit, descriptor, conditions)) {
    if (conditions.notes > 1) explain(obstacle);
    return;
  }
  const uint32_t lanes = conditions.preferNoteLanes
                             ? conditions.widest
                             : std::min(conditions.widest, std::max(std::bit_ceil(conditions.notes), 4U));
  const double groups = std::ceil(static_cast<double>(conditions.notes) / lanes);
  const double costPerGroup = model.ofNotes(lanes);
  if (!conditions.preferNoteLanes && conditions.notes * costPerNote < groups * costPerGroup) {
    explain("its notes cost less one by one");
    return;
  }
  unit.stages.clear();
  unit.runs = {};
  unit.frameLanes = 1;
  descriptor.layout.lanes = lanes;
  descriptor.audioCost = static_cast<uint32_t>(costPerGroup / kOperation);
}

}  // namespace saol::ir
