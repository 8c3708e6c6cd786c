#pragma once

// The words of the IR's text form, which the printer and the parser share. Each array is indexed by its enum.

#include <array>
#include <string_view>

#include "compiler/ir/ir.h"
#include "runtime/abi/services.h"

namespace saol::ir::spelling {

inline constexpr auto kTypes =
    std::to_array<std::string_view>({"void", "bool", "int", "long", "float", "double", "pointer"});
inline constexpr auto kRates = std::to_array<std::string_view>({"i", "k", "a"});
inline constexpr auto kBounds = std::to_array<std::string_view>({"checked", "guarded", "ring", "opcode"});
inline constexpr auto kStages = std::to_array<std::string_view>({"vector", "speculative", "serial"});
inline constexpr auto kRecipes =
    std::to_array<std::string_view>({"consecutive", "reversed", "maybe-consecutive", "maybe-reversed",
                                     "maybe-nearby", "passes", "accumulates"});

inline constexpr auto kServices = std::to_array<std::string_view>({
    "StartNote",        "Extend",        "TurnOff",       "SetTempo",       "SetController",
    "SetInputSpeed",    "Print",         "StartBankNote", "RenderBankNote", "BuildTable",
    "BuildGlobalTable", "CopyTable",     "RepairGuards",  "AllocateBuffer", "ResizeHistory",
    "RewindHistory",    "SumRing",       "PlanEnvelope",  "StartTransform", "AnalyseFrame",
    "SynthesiseFrame",  "FillString",    "SmoothString",  "StartGrains",    "RenderGrains",
    "LaunchGrain",      "OverlapWindow", "UnrollRing",    "WeighRing",      "StartReverb",
    "RunReverb",        "StretchTable",
});
static_assert(kServices.size() == static_cast<size_t>(Service::Count));

template <class Enum, size_t kCount>
constexpr std::string_view nameIn(const std::array<std::string_view, kCount>& names, Enum value) {
  return names.at(static_cast<size_t>(value));
}

/// A member that is written as its word, followed by its value unless it is a truth value.
template <class Owner, class Value>
struct Member {
  std::string_view word;
  Value Owner::* pointer;
};

inline constexpr auto kRegionFlags = std::to_array<Member<Region, bool>>({
    {"shared", &Region::isShared},
    {"changes-outside", &Region::changesOutside},
    {"opcode-state", &Region::isOpcodeState},
    {"always-readable", &Region::isAlwaysReadable},
    {"streaming", &Region::isStreaming},
    {"constant", &Region::isConstant},
});

inline constexpr auto kUnitFlags = std::to_array<Member<Unit, bool>>({
    {"started-by-notes", &Unit::isStartedByNotes},
    {"huge", &Unit::isHuge},
});

inline constexpr auto kUnitNumbers = std::to_array<Member<Unit, uint32_t>>({
    {"frames", &Unit::frames},
    {"notes", &Unit::notes},
    {"budgets", &Unit::loopBudgets},
    {"wide-cells", &Unit::wideCells},
    {"narrow-cells", &Unit::narrowCells},
});

inline constexpr auto kPlanNumbers = std::to_array<Member<VectorPlan, uint32_t>>({
    {"max-lanes", &VectorPlan::maxLanes},
    {"note-lanes", &VectorPlan::noteLanes},
    {"frame-lanes", &VectorPlan::frameLanes},
});

inline constexpr auto kModuleNumbers = std::to_array<Member<ModuleDescriptor, uint32_t>>({
    {"srate", &ModuleDescriptor::sampleRate},
    {"krate", &ModuleDescriptor::controlRate},
    {"block", &ModuleDescriptor::blockFrames},
    {"inputs", &ModuleDescriptor::inputChannels},
    {"outputs", &ModuleDescriptor::outputChannels},
    {"bus-channels", &ModuleDescriptor::busChannels},
});

}  // namespace saol::ir::spelling
