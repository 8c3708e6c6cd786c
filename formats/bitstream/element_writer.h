#pragma once

#include <stdexcept>
#include <vector>

#include "formats/bitstream/elements.h"
#include "support/bit_writer.h"

namespace saol::bitstream {

/// Thrown where the format cannot hold something. The text names it, and the limit.
class DoesNotFit : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Writes chunks, from the type of the first to the closing 0.
void writeConfiguration(const Configuration& configuration, BitWriter& bits);

/// Writes an SA_access_unit, from its leading bit to the closing 0.
void writeEvents(const std::vector<Event>& events, BitWriter& bits);

/// Throws DoesNotFit where writing would, so that the caller can say which line or sample is at fault.
void checkFits(const Event& event);

}  // namespace saol::bitstream
