#pragma once

// The one model that both readers build: presets layer instruments, whose zones play waves (draft 5.9.4.4).

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "sasbf/bank/bank.h"
#include "sasbf/bank/modulator.h"
#include "sasbf/bank/parameters.h"
#include "sasbf/bank/wave.h"

namespace saol {
class RepairLog;
}

namespace saol::sasbf {

/// These bound the work of one note-on, whatever a bank holds.
inline constexpr size_t kMaxModulatorsPerZone = 128;
inline constexpr size_t kMaxZonesPerPreset = size_t{1} << 18;
inline constexpr size_t kMaxVoicesPerNote = 64;

/// The values of controller 0 by which General MIDI 2 and Mobile DLS name the General MIDI sounds.
inline constexpr uint16_t kGeneralMidiDrums = 0x78;
inline constexpr uint16_t kGeneralMidiMelodic = 0x79;

struct Range {
  uint8_t low = 0;
  uint8_t high = 127;

  bool holds(int value) const { return low <= value && value <= high; }
};

/// A zone of an instrument, whose values are absolute, or of a preset, whose values add to those.
struct Zone {
  Range keys;
  Range velocities;
  uint32_t target = 0;         ///< The index of its wave, or of its instrument.
  bool selfExclusive = false;  ///< Striking its key again shuts down its earlier voice.
  std::vector<Modulator> modulators;
  Parameters parameters;
};

struct Instrument {
  std::string name;
  std::vector<Zone> zones;
};

struct Preset {
  PresetAddress address;
  std::string name;
  std::vector<Zone> zones;
};

/// The content of one bank file.
struct Collection {
  std::string name;
  std::string format;
  const Dialect* dialect = nullptr;
  std::vector<Preset> presets;  ///< In order of address.
  std::vector<Instrument> instruments;
  std::vector<Wave> waves;
  std::vector<std::shared_ptr<const void>> storage;  ///< What the waves point into.
};

/// The last step of reading: drops the zones that cannot sound, applies the limits and sorts the presets.
/// Throws InputError where no preset is left that can sound.
void finishCollection(Collection& collection, std::string_view file, RepairLog& repairs);

}  // namespace saol::sasbf
