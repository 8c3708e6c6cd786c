#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <mutex>

#include "support/byte_reader.h"

namespace saol::sasbf {

/// A compressed sample of an SF3 bank. Decoding a whole bank takes seconds, and a song needs little of it.
class VorbisSample {
 public:
  /// How many points the stream holds, by its pages; 0 where it is not Ogg Vorbis or fails its checksums.
  static uint64_t measure(Bytes stream);

  /// `stream` must outlive the sample.
  VorbisSample(Bytes stream, uint32_t size);

  /// The first channel. It is silent, and takes no memory, until it is decoded.
  const int16_t* points() const { return points_.get(); }

  /// Only the first call does any work; any thread may make it. False where nothing could be decoded.
  bool decode() const noexcept;

 private:
  Bytes stream_;
  uint32_t size_;
  std::unique_ptr<int16_t, decltype(&std::free)> points_;
  mutable std::once_flag once_;
  mutable bool decoded_ = false;
};

}  // namespace saol::sasbf
