#include "support/bit_writer.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace saol {

void BitWriter::write(unsigned width, uint64_t value) {
  if (width < 64 && value >> width != 0) {
    throw std::out_of_range(fmt::format("{} does not fit in {} bits", value, width));
  }
  while (width > 0) {
    if (spare_ == 0) {
      bytes_.push_back(0);
      spare_ = 8;
    }
    const unsigned taken = std::min(width, spare_);
    width -= taken;
    spare_ -= taken;
    bytes_.back() |= (value >> width & ((1U << taken) - 1)) << spare_;
  }
}

void BitWriter::writeFloat(float value) { write(32, std::bit_cast<uint32_t>(value)); }

void BitWriter::writeBytes(std::span<const uint8_t> bytes) {
  if (spare_ == 0) {
    bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
    return;
  }
  for (const uint8_t byte : bytes) write(8, byte);
}

}  // namespace saol
