#include "support/bit_reader.h"

#include <bit>

namespace saol {

bool BitReader::has(uint64_t bits) {
  while (available() < bits && source_) refill();
  return available() >= bits;
}

void BitReader::require(uint64_t bits) {
  if (!has(bits)) throw OutOfBits(position() + available());
}

void BitReader::refill() {
  constexpr size_t kBlockBytes = 16384;
  const uint64_t used = cursor_ / 8;
  buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<ptrdiff_t>(used));
  forgotten_ += used * 8;
  cursor_ -= used * 8;
  window_ = buffer_;

  uint8_t block[kBlockBytes];
  const size_t count = source_(block);
  if (count == 0) source_ = nullptr;
  buffer_.insert(buffer_.end(), block, block + count);
  window_ = buffer_;
}

uint32_t BitReader::read(unsigned width) {
  require(width);
  const uint64_t end = cursor_ + width;
  uint64_t bits = 0;
  for (uint64_t byte = cursor_ / 8; byte * 8 < end; ++byte) bits = bits << 8 | window_[byte];
  cursor_ = end;
  return static_cast<uint32_t>(bits >> (-end % 8) & ((uint64_t{1} << width) - 1));
}

float BitReader::readFloat() { return std::bit_cast<float>(read(32)); }

std::vector<uint8_t> BitReader::readBytes(size_t count) {
  require(uint64_t{count} * 8);
  std::vector<uint8_t> bytes(count);
  const uint8_t* from = window_.data() + cursor_ / 8;
  const unsigned shift = cursor_ % 8;
  for (size_t index = 0; index < count; ++index) {
    bytes[index] = shift == 0 ? from[index] : from[index] << shift | from[index + 1] >> (8 - shift);
  }
  cursor_ += uint64_t{count} * 8;
  return bytes;
}

}  // namespace saol
