#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "formats/bitstream/elements.h"
#include "support/bit_reader.h"
#include "support/diagnostics.h"

namespace saol::bitstream {

/// Limits on one configuration or access unit, which a pipe could otherwise make endless.
inline constexpr uint64_t kMaxPartBytes = uint64_t{1} << 30;
/// Tokens, names, score lines, events and chunks, counted together.
inline constexpr uint64_t kMaxPartElements = uint64_t{1} << 23;

/// An access unit ends before its syntax does.
class CutUnit : public InputError {
 public:
  using InputError::InputError;
};

/// Where bits come from, for messages.
struct Origin {
  std::string file;
  uint64_t firstBit = 0;  ///< The offset in the file at which the BitReader started.
};

/// Reads chunks, from the type of the first to the closing 0. Throws InputError, with the bit offset.
Configuration readConfiguration(BitReader& bits, const Origin& origin);

/// Reads an SA_access_unit, from its leading bit to the closing 0. Throws CutUnit or InputError.
std::vector<Event> readEvents(BitReader& bits, const Origin& origin);

}  // namespace saol::bitstream
