#include "sasbf/bank/collection.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/diagnostics.h"
#include "support/repair_log.h"
#include "support/stable_sort.h"

namespace saol::sasbf {
namespace {

bool canSound(const Zone& zone, const Instrument& instrument, const Collection& collection,
              RepairLog& repairs) {
  if (zone.target >= collection.waves.size()) {
    repairs.add("a zone names a sample that the bank lacks, and is silent",
                fmt::format("'{}'", instrument.name));
    return false;
  }
  const Wave& wave = collection.waves[zone.target];
  if (!wave.data.points) return false;  // The reader has said why.

  const auto note = [&](std::string_view repair) {
    repairs.add(repair, fmt::format("'{}' in '{}'", wave.name, instrument.name));
  };
  const Extent extent = extentOf(wave, zone.parameters);
  if (wave.rate == 0 || extent.empty()) {
    note(wave.rate == 0 ? "a sample has a rate of 0, and is silent"
                        : "a zone has no sample points, and is silent");
    return false;
  }
  if (extent.loopMoved) note("a loop is reversed or outside the sample data, and was moved");
  if (extent.loopDropped) note("a loop is empty or outside its sample; playing the sample once");
  return true;
}

/// Returns how many instrument zones the preset reaches.
size_t pruneZones(Preset& preset, const Collection& collection, RepairLog& repairs) {
  const std::string place = fmt::format("'{}'", preset.name);
  size_t reached = 0;
  std::erase_if(preset.zones, [&](const Zone& zone) {
    if (zone.target >= collection.instruments.size()) {
      repairs.add("a preset names an instrument that the bank lacks", place);
      return true;
    }
    const size_t count = collection.instruments[zone.target].zones.size();
    if (reached + count > kMaxZonesPerPreset) {
      repairs.add(
          fmt::format("a preset is over the limit of {} zones; the rest are silent", kMaxZonesPerPreset),
          place);
      return true;
    }
    reached += count;
    return count == 0;
  });
  return reached;
}

}  // namespace

void finishCollection(Collection& collection, std::string_view file, RepairLog& repairs) {
  for (Instrument& instrument : collection.instruments) {
    std::erase_if(instrument.zones,
                  [&](const Zone& zone) { return !canSound(zone, instrument, collection, repairs); });
  }
  size_t zones = 0;
  for (Preset& preset : collection.presets) zones += pruneZones(preset, collection, repairs);
  if (zones == 0) throw InputError(std::string(file), "the bank has no preset that can be played");
  stableSort(collection.presets, &Preset::address);
}

}  // namespace saol::sasbf
