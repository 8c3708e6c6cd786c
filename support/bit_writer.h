#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace saol {

/// Writes fields of any width, most significant bit first.
class BitWriter {
 public:
  /// `width` is at most 64. Throws std::out_of_range where `value` does not fit: nothing is ever cut.
  void write(unsigned width, uint64_t value);
  void writeFlag(bool flag) { write(1, flag ? 1 : 0); }
  void writeFloat(float value);
  void writeBytes(std::span<const uint8_t> bytes);

  /// How many bits have been written.
  uint64_t position() const { return bytes_.size() * 8 - spare_; }

  /// What was written, filled with zeros to a whole byte.
  std::vector<uint8_t> finish() && { return std::move(bytes_); }

 private:
  std::vector<uint8_t> bytes_;
  unsigned spare_ = 0;  ///< The unused low bits of the last byte.
};

}  // namespace saol
