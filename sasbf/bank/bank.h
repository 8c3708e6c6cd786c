#pragma once

// Sample banks: SoundFont 2 and 3 (the 1998 draft, 5.9) and DLS Level 1 and 2 (5.13).

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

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

/// One bank in which each of `banks` supplies what those before it lack. Null ones are left out.
std::shared_ptr<const Bank> stackBanks(std::span<const std::shared_ptr<const Bank>> banks);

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
