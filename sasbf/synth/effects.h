#pragma once

// The reverb and the chorus behind the sends (draft 5.9.4.1.5), whose sound the standard leaves free. Each
// takes the block of its send that has just been played, and adds to the next block of the output.

#include <array>
#include <cstdint>
#include <vector>

#include "sasbf/voice/kernels.h"

namespace saol::sasbf {

/// Delays by at least a block, so that a whole block can be read before it is written.
class BlockDelay {
 public:
  BlockDelay() = default;
  explicit BlockDelay(size_t frames);

  size_t frames() const { return samples_.size(); }
  void read(Block& out) const;
  /// Replaces what `read` gave, and moves on.
  void write(const Block& in);

 private:
  std::vector<float> samples_;
  size_t next_ = 0;
};

/// Tells when an effect has been silent for long enough to be skipped.
class Activity {
 public:
  explicit Activity(size_t holdFrames) : holdFrames_(holdFrames) {}

  void hear(const float* block);
  bool isIdle() const { return framesLeft_ == 0; }
  void endBlock() { framesLeft_ -= framesLeft_ < kBlockFrames ? framesLeft_ : kBlockFrames; }

 private:
  size_t holdFrames_;
  size_t framesLeft_ = 0;
};

/// A hall: four allpass diffusers into a network of sixteen damped delays that feed one another.
class Reverb {
 public:
  explicit Reverb(uint32_t sampleRate);

  void process(const float* send, float* left, float* right);
  bool isIdle() const { return activity_.isIdle(); }

 private:
  Block diffuse(const float* send);

  std::array<BlockDelay, 4> diffusers_;
  std::array<BlockDelay, kLanes> delays_;
  Lanes gains_{};
  FilterLanes dampers_;
  Activity activity_;
};

/// Two slowly swept delays for each side.
class Chorus {
 public:
  explicit Chorus(uint32_t sampleRate);

  void process(const float* send, float* left, float* right);
  bool isIdle() const { return activity_.isIdle(); }

 private:
  struct Tap {
    float centre = 0;  ///< In frames, as is `depth`.
    float depth = 0;
    float phase = 0;  ///< In cycles.
    float step = 0;   ///< For one block.

    float delay() const;
  };

  void addTap(Tap& tap, float* out) const;

  std::array<Tap, 4> taps_;
  size_t ringSize_;             ///< A power of two.
  std::vector<float> history_;  ///< The ring twice, so that no read has to wrap.
  size_t next_ = 0;
  Activity activity_;
};

}  // namespace saol::sasbf
