#pragma once

// The loops that run for every sample of every voice. Each is written once, for vectors of eight floats, and
// compiled for each instruction set. They do the same arithmetic in the same order, so the samples are the
// same.

#include <array>
#include <cstddef>
#include <cstdint>

namespace saol::sasbf {

/// Voices move their envelopes and LFOs once in this many frames, and glide in between.
inline constexpr size_t kBlockFrames = 64;
inline constexpr size_t kLanes = 8;
/// The interpolator reads three points before a position and four after it.
inline constexpr size_t kTaps = 8;
/// Positions and steps count points in fixed point.
inline constexpr int kFractionBits = 32;

using Block = std::array<float, kBlockFrames>;

/// The low-pass of draft 5.9.4.1.3 as a state-variable filter, which stays stable and quiet while it is
/// swept.
struct FilterCoefficients {
  float keep = 0;
  float cross = 0;
  float feed = 0;
};

struct Filter {
  FilterCoefficients from;
  FilterCoefficients to;
  float band = 0;
  float low = 0;
};

enum Bus : uint8_t { kLeftBus, kRightBus, kReverbBus, kChorusBus, kBusCount };

/// Two blocks of each bus, since a voice's blocks start where its note did.
using Buses = std::array<std::array<float, 2 * kBlockFrames>, kBusCount>;

/// How one block of a voice goes to the buses.
struct Sends {
  std::array<float, kBusCount> from{};
  std::array<float, kBusCount> to{};
  float rampFrames = kBlockFrames;  ///< How soon `to` is reached.
  uint32_t offset = 0;              ///< The frame of the buses at which the block starts.
};

struct Kernels {
  /// Converts `count` little-endian 16-bit points.
  void (*widen)(const uint8_t* points, size_t count, float* out);
  /// Frame n is the value at `fraction + n x step` points after window[3].
  void (*interpolate)(const float* window, uint32_t fraction, uint64_t step, Block& out);
  /// Filters kLanes blocks in place, one in each lane, gliding from one set of coefficients to the other.
  void (*filter)(Filter* const* filters, Block* blocks);
  /// Adds a block to the first `busCount` buses.
  void (*mix)(const Block& block, const Sends& sends, size_t busCount, Buses& buses);
};

const Kernels& portableKernels() noexcept;
/// The fastest that this processor runs.
const Kernels& bestKernels() noexcept;

}  // namespace saol::sasbf
