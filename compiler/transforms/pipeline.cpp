#include "compiler/transforms/pipeline.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "compiler/analysis/analysis.h"
#include "compiler/vectorise/lanes.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

constexpr uint64_t kMostCellsPerNote = 1 << 22;
constexpr uint64_t kMostTemporaries = 1 << 18;
constexpr size_t kMostOptimised = 30'000;
constexpr size_t kMostOptimisedInAll = 100'000;
/// What an instrument's passes cost LLVM when they are empty, in instructions.
constexpr size_t kSizeOfPasses = 100;

/// What an instrument is planned for when only the performance will tell.
constexpr uint32_t kManyNotes = 24;

void tidy(Unit& unit) {
  simplify(unit);
  removeDeadCode(unit);
  splitArrays(unit);
  privatise(unit);
  removeDeadCode(unit);
}

void optimise(Unit& unit) {
  tidy(unit);
  moveToSlowerPass(unit, Rate::Audio);
  removeDeadCode(unit);
  moveToSlowerPass(unit, Rate::Control);
  expandOnceBlocks(unit);
  tidy(unit);
  if (foldRanges(unit)) tidy(unit);
  hoistInvariants(unit);
}

/// What an aopcode imports depends on whether it does so before or after the k-passes of later instruments,
/// and 5.7.3.3.6 allows both. So that much of the rate splitting is no option.
void prepareAsWritten(Unit& unit) {
  const auto readsShared = [&](const Instruction& instruction) {
    return std::ranges::any_of(instruction.reads,
                               [&](RegionId region) { return unit.regions[region].isShared; });
  };
  if (contains(unit, unit.audio, [&](const Instruction& block) {
        return block.op == Op::Once && contains(unit, block.first, readsShared);
      })) {
    tidy(unit);
    moveToSlowerPass(unit, Rate::Audio);
  }
  expandOnceBlocks(unit);
}

bool writesShared(const Unit& unit, const Block& block) {
  return contains(unit, block, [&](const Instruction& instruction) {
    return std::ranges::any_of(instruction.writes,
                               [&](RegionId region) { return unit.regions[region].isShared; });
  });
}

bool needsOneThread(const Unit& unit) {
  return writesShared(unit, unit.audio) || contains(unit, unit.audio, [](const Instruction& instruction) {
           return instruction.op == Op::Call && !runsOnAnyThread(static_cast<Service>(instruction.immediate));
         });
}

void layOut(Unit& unit, InstrumentDescriptor& descriptor) {
  Effects used(unit);
  for (const Block* block : {&unit.init, &unit.control, &unit.audioPrologue, &unit.audio}) {
    forEach(unit, *block, [&](ValueId id) { used.add(unit[id]); });
  }
  auto wide = static_cast<uint64_t>(NotePointer::Count);
  auto narrow = static_cast<uint64_t>(NoteField::Count);
  uint64_t temporaries = 0;
  for (SlotId id = 0; id < unit.slots.size(); ++id) {
    Slot& slot = unit.slots[id];
    if (!used.readsSlot[id] && !used.writesSlot[id] && !slot.isExternal()) {
      slot.length = 0;
      continue;
    }
    uint64_t& next = !slot.isState ? temporaries : bytesOf(slot.type) == 8 ? wide : narrow;
    slot.cell = next;
    next += slot.length;
  }
  if (wide + narrow > kMostCellsPerNote) {
    throw LimitError(unit.range, fmt::format("a note of '{}' passes the state limit of {} values", unit.name,
                                             kMostCellsPerNote));
  }
  if (temporaries > kMostTemporaries) {
    throw LimitError(
        unit.range, fmt::format("'{}' passes the limit of {} temporary values", unit.name, kMostTemporaries));
  }
  descriptor.layout = {1, static_cast<uint32_t>(wide), static_cast<uint32_t>(narrow)};
  for (size_t index = 0; index < unit.pfields.size(); ++index)
    descriptor.pfields[index].cell = unit.slots[unit.pfields[index]].cell;
  for (const SlotId id : unit.controls)
    descriptor.controls.push_back({unit.slots[id].name, unit.slots[id].cell, unit.slots[id].length});
}

void describeCode(const Unit& unit, const std::string& symbol, InstrumentDescriptor& descriptor) {
  std::set<uint32_t> mixed;
  std::set<uint32_t> read;
  forEach(unit, unit.audio, [&](ValueId id) {
    if (unit[id].op == Op::Input) read.insert(unit[id].immediate);
    if (unit[id].op == Op::Output)
      mixed.insert(unit.ports[unit[id].immediate].begin(), unit.ports[unit[id].immediate].end());
  });
  descriptor.mixChannels.assign(mixed.begin(), mixed.end());
  descriptor.inputChannels.assign(read.begin(), read.end());
  descriptor.orderedControl = writesShared(unit, unit.control);
  descriptor.orderedAudio = needsOneThread(unit);
  if (!unit.init.empty()) descriptor.initSymbol = symbol + ".i";
  if (!unit.control.empty()) descriptor.controlSymbol = symbol + ".k";
  if (!unit.audio.empty() || !unit.audioPrologue.empty()) descriptor.audioSymbol = symbol + ".a";
}

/// Bounds the time that LLVM takes over any orchestra.
void rationOptimiser(Orchestra& orchestra) {
  size_t left = kMostOptimisedInAll;
  for (Unit& unit : orchestra.units) {
    const size_t size = sizeOf(unit);
    if (size == 0) continue;
    unit.isHuge = size > kMostOptimised || size + kSizeOfPasses > left;
    if (unit.isHuge) {
      unit.remarks.push_back(
          {unit.range, fmt::format("'{}' is not optimised, since {} too much code", unit.name,
                                   size > kMostOptimised ? "it has" : "the orchestra has")});
    } else {
      left -= size + kSizeOfPasses;
    }
  }
}

uint32_t notesAtOnce(const Unit& unit, const InstrumentDescriptor& descriptor, const PlanOptions& options) {
  if (descriptor.send) return 1;
  if (unit.isStartedByNotes) return kManyNotes;
  if (!options.polyphony) return unit.name == "startup" ? 1 : kManyNotes;
  const auto found = options.polyphony->find(unit.name);
  return found == options.polyphony->end() ? 1 : std::max(found->second, 1U);
}

/// Pieces expect a write to a shared table to be seen in the same frame (5.8.6.5.4 leaves it open), so the
/// a-passes from the first to the last that are involved with such a table take turns frame by frame.
void interleaveSharers(Orchestra& orchestra) {
  struct Users {
    size_t first, last;
    bool written = false;
    bool shared = false;
  };
  std::vector<InstrumentDescriptor>& instruments = orchestra.descriptor.instruments;
  std::map<uint32_t, Users> tables;
  for (size_t index = 0; index < instruments.size(); ++index) {
    const Unit& unit = orchestra.units[index];
    Effects effects(unit, unit.audio);
    forEach(unit, unit.audioPrologue, [&](ValueId id) { effects.add(unit[id]); });
    for (RegionId id = 0; id < unit.regions.size(); ++id) {
      const Region& region = unit.regions[id];
      if (!region.table || !region.isShared || !(effects.readsRegion[id] || effects.writesRegion[id]))
        continue;
      Users& users = tables.try_emplace(*region.table, Users{index, index}).first->second;
      users.last = index;
      users.written = users.written || effects.writesRegion[id];
      users.shared = users.first != index || !instruments[index].send;
    }
  }
  for (const auto& [table, users] : tables) {
    for (size_t index = users.first; users.written && users.shared && index <= users.last; ++index)
      instruments[index].frameByFrame = true;
  }
}

}  // namespace

void prepare(Orchestra& orchestra, const PlanOptions& options) {
  std::map<std::string, uint32_t> sends;
  for (size_t index = 0; index < orchestra.units.size(); ++index) {
    Unit& unit = orchestra.units[index];
    InstrumentDescriptor& descriptor = orchestra.describe(index);
    if (!descriptor.compiled) continue;
    options.optimise ? optimise(unit) : prepareAsWritten(unit);
    layOut(unit, descriptor);
    const std::string suffix = descriptor.send ? fmt::format(".send{}", ++sends[unit.name]) : "";
    describeCode(unit, options.symbolPrefix + unit.name + suffix, descriptor);
  }
  interleaveSharers(orchestra);
  rationOptimiser(orchestra);

  for (size_t index = 0; index < orchestra.descriptor.instruments.size(); ++index) {
    Unit& unit = orchestra.units[index];
    InstrumentDescriptor& descriptor = orchestra.describe(index);
    if (!descriptor.compiled) continue;
    if (descriptor.frameByFrame) {
      unit.remarks.push_back(
          {unit.range,
           fmt::format("'{}' runs one frame at a time, since a shared table is written at the audio rate; "
                       "a private table or a bus would let it run in blocks",
                       unit.name)});
    }
    const uint32_t frames = descriptor.frameByFrame ? 1 : orchestra.descriptor.blockFrames;
    chooseLanes(unit, descriptor,
                {options.lanes, frames, notesAtOnce(unit, descriptor, options), options.preferNoteLanes,
                 writesShared(unit, unit.audio)});
  }
}

}  // namespace saol::ir
