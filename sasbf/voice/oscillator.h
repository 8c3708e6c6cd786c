#pragma once

#include <array>
#include <cstdint>

#include "sasbf/bank/wave.h"
#include "sasbf/voice/kernels.h"

namespace saol::sasbf {

/// Plays a wave at any pitch (draft 5.9.4.1.1). It unrolls the loop into a stream of points and interpolates
/// that, so the seam of a loop is like any other place, however short the loop.
class Oscillator {
 public:
  /// The most points that one frame can advance: seven octaves up at the wave's own rate.
  static constexpr size_t kMaxStep = 128;

  Oscillator(const SampleData& data, const Extent& extent);

  /// Lets a loop that lasts until the release run out.
  void release() { extent_.loops = extent_.loopsInRelease; }

  /// Moves on by a block of frames of `step` points each. With a null `out` they are not worked out.
  void render(double step, const Kernels& kernels, Block* out);

  bool finished() const { return pointsPastEnd_ >= kTaps; }

 private:
  using Window = std::array<int16_t, kTaps>;

  uint32_t stop() const { return extent_.loops ? extent_.loopEnd : extent_.end; }
  void renderUnrolled(uint64_t step, size_t advance, const Kernels& kernels, Block* out);
  void pull(int16_t* points, int16_t* lowBytes, size_t count);

  SampleData data_;
  Extent extent_;
  uint32_t next_;      ///< The point that follows `window_`.
  uint32_t runStart_;  ///< The stream has had no jump since this point.
  uint32_t fraction_ = 0;
  uint32_t pointsPastEnd_ = 0;
  Window window_{};  ///< The points about the present position.
  Window lowWindow_{};
};

}  // namespace saol::sasbf
