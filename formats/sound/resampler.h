#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

// NOLINTNEXTLINE(readability-identifier-naming): Speex's own name.
struct SpeexResamplerState_;

namespace saol {

/// Changes the rate of interleaved frames, also on the audio thread. It is a polyphase filter, which works
/// frame by frame: a converter that goes through an FFT would hold back a whole block and do its work in
/// bursts. Between equal rates it copies.
class Resampler {
 public:
  /// The filter grows with the factor by which the rate falls, so that factor is bounded.
  static constexpr uint64_t kMaxDecimation = 1024;

  /// Throws std::runtime_error for a ratio that cannot be had.
  Resampler(uint32_t inputRate, uint32_t outputRate, uint32_t channels);

  struct Progress {
    size_t taken = 0;
    size_t given = 0;
  };

  /// Goes on until the input is used up or the output is full. The first frame out is the first frame in, so
  /// the input must run `lookAhead` frames ahead. Never allocates.
  Progress convert(const float* in, size_t inFrames, float* out, size_t outFrames) noexcept;

  /// In input frames.
  size_t lookAhead() const { return lookAhead_; }

 private:
  std::unique_ptr<SpeexResamplerState_, void (*)(SpeexResamplerState_*)> state_;
  uint32_t channels_;
  size_t lookAhead_ = 0;
};

}  // namespace saol
