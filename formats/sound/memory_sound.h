#pragma once

#include <sndfile.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "support/byte_reader.h"

namespace saol {

/// libsndfile, reading from memory.
class MemorySound {
 public:
  MemorySound(Bytes bytes, SF_INFO info);
  MemorySound(const MemorySound&) = delete;
  MemorySound& operator=(const MemorySound&) = delete;
  ~MemorySound();

  bool isOpen() const { return file_ != nullptr; }
  size_t channels() const { return info_.channels; }

  /// The next few interleaved frames; none at the end, or where it is not open.
  std::span<const float> next();

 private:
  static sf_count_t length(void* sound);
  static sf_count_t tell(void* sound);
  static sf_count_t seek(sf_count_t offset, int whence, void* sound);
  static sf_count_t read(void* out, sf_count_t count, void* sound);

  Bytes bytes_;
  SF_INFO info_;
  sf_count_t position_ = 0;
  SNDFILE* file_ = nullptr;
  std::array<float, 4096> buffer_;
};

/// A decoded point, which can be any float, as an integer of this many bits.
inline int32_t quantized(float point, int bits) {
  const auto scale = static_cast<float>(1 << (bits - 1));
  return std::isnan(point) ? 0
                           : static_cast<int32_t>(std::lrint(std::clamp(point * scale, -scale, scale - 1)));
}

}  // namespace saol
