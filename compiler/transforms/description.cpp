#include "compiler/transforms/description.h"

#include <map>
#include <set>

#include "compiler/analysis/effects.h"
#include "compiler/vectorise/cost_model.h"
#include "runtime/abi/services.h"

namespace saol::ir {
namespace {

bool needsOneThread(const Unit& unit, Instructions audio) {
  return writesShared(unit, audio) || contains(unit, audio, [](const Instruction& instruction) {
           return instruction.op == Op::Call && !runsOnAnyThread(static_cast<Service>(instruction.immediate));
         });
}

}  // namespace

/// Pieces expect a write to a shared table to be seen in the same frame (5.8.6.5.4 leaves it open). So the
/// a-passes from the first to the last that use such a table alternate frame by frame.
void interleaveTableSharers(Orchestra& orchestra) {
  struct Users {
    size_t first, last;
    bool isWritten = false;
    bool hasManyNotes = false;
  };
  std::vector<InstrumentDescriptor>& instruments = orchestra.descriptor.instruments;
  std::map<uint32_t, Users> tables;
  for (size_t index = 0; index < instruments.size(); ++index) {
    const Unit& unit = orchestra.units[index];
    const Effects effects(unit, wholePass(unit, Rate::Audio));
    for (RegionId id = 0; id < unit.regions.size(); ++id) {
      const Region& region = unit.regions[id];
      if (!region.table || !region.isShared || !(effects.readsRegion[id] || effects.writesRegion[id]))
        continue;
      Users& users = tables.try_emplace(*region.table, Users{index, index}).first->second;
      users.last = index;
      users.isWritten = users.isWritten || effects.writesRegion[id];
      users.hasManyNotes = users.first != index || !instruments[index].send;
    }
  }
  for (const auto& [table, users] : tables) {
    if (!users.isWritten || !users.hasManyNotes) continue;
    for (size_t index = users.first; index <= users.last; ++index) instruments[index].frameByFrame = true;
  }
}

void describeCode(const Unit& unit, const std::string& symbol, InstrumentDescriptor& descriptor) {
  descriptor.layout = unit.layout();
  for (size_t index = 0; index < unit.pfields.size(); ++index)
    descriptor.pfields[index].cell = unit.slots[unit.pfields[index]].cell;
  for (const SlotId id : unit.controls)
    descriptor.controls.push_back({unit.slots[id].name, unit.slots[id].cell, unit.slots[id].length});

  std::set<uint32_t> mixed;
  std::set<uint32_t> read;
  forEach(unit, unit.audio, [&](ValueId id) {
    if (unit[id].op == Op::Input) read.insert(unit[id].immediate);
    if (unit[id].op == Op::Output)
      mixed.insert(unit.ports[unit[id].immediate].begin(), unit.ports[unit[id].immediate].end());
  });
  descriptor.mixChannels.assign(mixed.begin(), mixed.end());
  descriptor.inputChannels.assign(read.begin(), read.end());

  const Block audio = wholePass(unit, Rate::Audio);
  descriptor.orderedControl = writesShared(unit, unit.control);
  descriptor.orderedAudio = needsOneThread(unit, audio);
  descriptor.audioCost =
      static_cast<uint32_t>(std::min<double>(costOfFrame(unit) / kOperationCost, INT32_MAX));
  if (!unit.init.empty()) descriptor.initSymbol = symbol + ".i";
  if (!unit.control.empty()) descriptor.controlSymbol = symbol + ".k";
  if (!audio.empty()) descriptor.audioSymbol = symbol + ".a";
}

}  // namespace saol::ir
