#pragma once

// Sample banks: SoundFont 2 and 3 (the 1998 draft, 5.9) and DLS Level 1 and 2 (5.13).

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "support/byte_reader.h"

namespace saol {
class Diagnostics;
}

namespace saol::sasbf {

struct Collection;

/// The sounds of one or more bank files. It never changes, so any number of threads may play it.
struct Bank {
  std::vector<std::shared_ptr<const Collection>>
      collections;  ///< An earlier one hides a later one's presets.
};

/// Where a preset is found.
struct PresetAddress {
  bool drums = false;
  uint16_t bank = 0;      ///< Controller 0, or a SoundFont's bank number; its bank 128 is `drums` with 0.
  uint8_t variation = 0;  ///< Controller 32. Only DLS has it.
  uint8_t program = 0;

  auto operator<=>(const PresetAddress&) const = default;
};

struct BankOptions {
  /// Reads and decodes the whole file at once, so that rendering never waits or allocates. Otherwise it is
  /// mapped, and only the samples that are played take time and memory.
  bool resident = false;
  uint32_t playbackRate = 44100;  ///< What a conditional chunk of a DLS file is told.
};

/// Whether the bytes start like a bank, be it one that cannot be played. The first 12 are enough.
bool isBank(Bytes bytes);

/// Loads what can be played, with one warning for each kind of repair. Throws InputError where nothing can.
std::shared_ptr<const Bank> loadBank(const std::string& path, Diagnostics& diagnostics,
                                     const BankOptions& options = {});

/// The same for a bank inside a bitstream or an RMID file, or from a host; it is always resident. Messages
/// call it `name`.
std::shared_ptr<const Bank> loadBank(std::vector<uint8_t> bytes, const std::string& name,
                                     Diagnostics& diagnostics, const BankOptions& options = {});

/// One bank in which each of `banks` supplies what those before it lack. Null ones are left out.
std::shared_ptr<const Bank> stackBanks(std::span<const std::shared_ptr<const Bank>> banks);

/// The path of the General MIDI bank that the system has installed.
std::optional<std::string> findSystemBank();

/// What to tell a user who needs a bank, where `findSystemBank` finds none.
inline constexpr const char* kHowToGetABank =
    "name a SoundFont or DLS file with --bank, or install one (on Debian: apt install timgm6mb-soundfont)";

struct PresetSummary {
  PresetAddress address;
  std::string name;
};

struct BankSummary {
  std::string name;
  std::string format;  ///< Such as "SoundFont 2.04" or "DLS Level 1".
  size_t sampleCount = 0;
  std::vector<PresetSummary> presets;  ///< In order of address.
};

/// One summary for each file of the bank.
std::vector<BankSummary> summarize(const Bank& bank);

}  // namespace saol::sasbf
