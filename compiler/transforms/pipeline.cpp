#include "compiler/transforms/pipeline.h"

#include <fmt/core.h>

#include "compiler/analysis/bounds.h"
#include "compiler/analysis/effects.h"
#include "compiler/ir/verifier.h"
#include "compiler/transforms/description.h"
#include "compiler/transforms/passes.h"
#include "compiler/vectorise/passes.h"

namespace saol::ir {
namespace {

constexpr std::array kAllPasses{
    &kSimplify,         &kUnroll,     &kRemoveDeadCode, &kSplitArrays,     &kPrivatise, &kSplitAudioRate,
    &kSplitControlRate, &kInlineOnce, &kRemoveChecks,   &kHoistInvariants, &kLayOut,    &kVectoriseLoops,
    &kPredicate,        &kSplitRuns,  &kDistribute,     &kPlanAccesses,    &kTileRings, &kVectorise};

constexpr size_t kMaxOptimised = 30'000;
constexpr size_t kMaxOptimisedInAll = 100'000;
/// What an instrument's functions cost LLVM when they are empty, in instructions.
constexpr size_t kSizeOfEmptyUnit = 100;

/// What an instrument is planned for when only the performance will tell.
constexpr uint32_t kManyNotes = 24;

void simplifyAndUnroll(Unit& unit, PassContext& context) {
  context.run(kSimplify, unit);
  if (context.run(kUnroll, unit)) context.run(kSimplify, unit);
}

void trim(Unit& unit, PassContext& context) {
  for (const Pass* pass : {&kRemoveDeadCode, &kSplitArrays, &kPrivatise, &kRemoveDeadCode})
    context.run(*pass, unit);
}

void optimise(Unit& unit, PassContext& context) {
  simplifyAndUnroll(unit, context);
  trim(unit, context);
  for (const Pass* pass : {&kSplitAudioRate, &kRemoveDeadCode, &kSplitControlRate, &kInlineOnce})
    context.run(*pass, unit);
  // What has moved to the i-pass may give constants, and so trip counts, to the other passes.
  simplifyAndUnroll(unit, context);
  trim(unit, context);
  if (context.run(kRemoveChecks, unit)) {
    context.run(kSimplify, unit);
    trim(unit, context);
  }
  context.run(kHoistInvariants, unit);
}

/// What an aopcode imports depends on whether it does so before or after the k-passes of later instruments,
/// and 5.7.3.3.6 allows both. So that the choice is the same at every level, this part of rate splitting also
/// runs at -O0.
void prepareUnoptimised(Unit& unit, PassContext& context) {
  const auto readsShared = [&](const Instruction& instruction) { return isShared(unit, instruction.reads); };
  if (contains(unit, unit.audio, [&](const Instruction& block) {
        return block.op == Op::Once && contains(unit, block.first, readsShared);
      })) {
    simplifyAndUnroll(unit, context);
    trim(unit, context);
    context.run(kSplitAudioRate, unit);
  }
  context.run(kInlineOnce, unit);
}

/// Bounds the time that LLVM takes over any orchestra.
void markHugeUnits(Orchestra& orchestra) {
  size_t left = kMaxOptimisedInAll;
  for (Unit& unit : orchestra.units) {
    const size_t size = sizeOf(unit);
    if (size == 0) continue;
    unit.isHuge = size > kMaxOptimised || size + kSizeOfEmptyUnit > left;
    if (unit.isHuge) {
      unit.remarks.push_back(
          {unit.range, fmt::format("'{}' is not optimised, since {} too much code", unit.name,
                                   size > kMaxOptimised ? "it has" : "the orchestra has")});
    } else {
      left -= size + kSizeOfEmptyUnit;
    }
  }
}

uint32_t notesAtOnce(const Unit& unit, const InstrumentDescriptor& descriptor,
                     const PipelineOptions& options) {
  if (descriptor.send) return 1;
  if (unit.isStartedByNotes) return kManyNotes;
  if (!options.polyphony) return unit.name == "startup" ? 1 : kManyNotes;
  const auto found = options.polyphony->find(unit.name);
  return found == options.polyphony->end() ? 1 : std::max(found->second, 1U);
}

void planVectors(Orchestra& orchestra, size_t index, const PipelineOptions& options, PassContext& context) {
  Unit& unit = orchestra.units[index];
  const InstrumentDescriptor& descriptor = orchestra.describe(index);
  unit.notes = notesAtOnce(unit, descriptor, options);
  unit.frames = descriptor.frameByFrame ? 1 : orchestra.descriptor.blockFrames;
  if (descriptor.frameByFrame) {
    unit.remarks.push_back(
        {unit.range,
         fmt::format("'{}' runs one frame at a time, since a shared table is written at the audio rate; "
                     "a private table or a bus would let it run in blocks",
                     unit.name)});
  }
  context.run(kVectorise, unit);
}

}  // namespace

const Pass* findPass(std::string_view name) {
  const auto* found = std::ranges::find(kAllPasses, name, &Pass::name);
  return found == kAllPasses.end() ? nullptr : *found;
}

std::string passNames() {
  std::string names;
  for (const Pass* pass : kAllPasses) names.append(names.empty() ? "" : ", ").append(pass->name);
  return names;
}

void verifyAfter(std::string_view pass, const Unit& unit) {
  try {
    verify(unit);
  } catch (const InvalidIr& error) {
    throw InvalidIr(fmt::format("after pass '{}': {}", pass, error.what()));
  }
}

void runPipeline(Orchestra& orchestra, const PipelineOptions& options, PassContext& context) {
  std::vector<size_t> lowered;
  for (size_t index = 0; index < orchestra.units.size(); ++index) {
    if (!orchestra.describe(index).compiled) continue;
    lowered.push_back(index);
    Unit& unit = orchestra.units[index];
    if (context.observer) context.observer(kLowering, unit);
    options.optimise ? optimise(unit, context) : prepareUnoptimised(unit, context);
    context.run(kLayOut, unit);
  }
  interleaveTableSharers(orchestra);
  markHugeUnits(orchestra);

  std::map<std::string, uint32_t> sends;
  for (const size_t index : lowered) {
    if (index < orchestra.descriptor.instruments.size()) planVectors(orchestra, index, options, context);
    const Unit& unit = orchestra.units[index];
    InstrumentDescriptor& descriptor = orchestra.describe(index);
    const std::string suffix = descriptor.send ? fmt::format(".send{}", ++sends[unit.name]) : "";
    describeCode(unit, options.symbolPrefix + unit.name + suffix, descriptor);
  }
}

}  // namespace saol::ir
