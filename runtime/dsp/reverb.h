#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <span>

#include "runtime/abi/services.h"
#include "runtime/dsp/float8.h"

namespace saol {

/// The `reverb` opcode (5.9.14.1): four allpasses in series feed eight delay lines, which are damped and
/// mixed into each other by a Hadamard matrix. The output is wet only.
class Reverb {
 public:
  struct Band {
    float frequency;
    float seconds;  ///< For the sound to fall by 60 dB at that frequency.
  };
  /// The frequency of a single band that stands for all of them.
  static constexpr float kFullRange = std::numeric_limits<float>::infinity();

  /// The floats of memory that a reverb needs.
  static size_t workspaceSize(uint32_t sampleRate);

  /// From 1 to kMaxReverbBands bands in any order, without NaN. `workspace` is zeroed, and must outlive this.
  Reverb(uint32_t sampleRate, std::span<const Band> bands, std::span<float> workspace) noexcept;

  /// Replaces reverbBlock(sampleRate) samples with their reverberation.
  void process(float* block) noexcept;

 private:
  static constexpr size_t kLines = Float8::kSize;

  /// The samples creep through a buffer, so that a block is read and written in one piece.
  struct Line {
    float* begin = nullptr;
    float* end = nullptr;
    float* oldest = nullptr;
    size_t delay = 0;
    float gain = 0;

    void advance(size_t frames);
  };

  /// Eight second-order state-variable filters, one in each lane. They stay exact at low frequencies.
  struct Filters {
    Float8 a1, a2, a3;
    Float8 ofError, ofFirst;  ///< What the output takes of the input less `s2`, and of `s1`.
    Float8 s1, s2;

    /// A Butterworth shelf from a gain of 1, with its poles at the prewarped frequency `pole`.
    void setShelf(size_t lane, double pole, double highGain);
    Matrix8 apply(const Matrix8& frames);
  };

  void designDamping(std::span<const Band> bands, double sampleRate);
  void diffuse(float* block);
  void circulate(float* block);
  void shapeTone(float* block);

  size_t block_;
  std::array<Line, 4> allpasses_;
  std::array<Line, kLines> lines_;
  size_t shelfCount_ = 0;
  std::array<Filters, kMaxReverbBands - 1> shelves_;  ///< In series, with a line in each lane.
  size_t toneCount_ = 0;
  std::array<Filters, kMaxReverbBands / Float8::kSize> tones_;  ///< In parallel, with a band in each lane.
};

}  // namespace saol
