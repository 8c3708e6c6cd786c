#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sasbf/bank/bank.h"
#include "support/byte_reader.h"
#include "support/diagnostics.h"

namespace saol::sasbf {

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

/// The path of the General MIDI bank that the system has installed.
std::optional<std::string> findSystemBank();

/// What to tell a user who needs a bank, where `findSystemBank` finds none.
inline constexpr const char* kHowToGetABank =
    "name a SoundFont or DLS file with --bank, or install one (on Debian: apt install timgm6mb-soundfont)";

}  // namespace saol::sasbf
