#pragma once

// The loops that run for every sample of every voice. They are written for vectors of sixteen numbers,
// and compiled for each instruction set. All do the same arithmetic in the same order, so the samples are
// the same.

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace saol::sasbf {

/// Voices move their envelopes and LFOs once in this many frames, and glide in between.
inline constexpr size_t kBlockFrames = 64;
inline constexpr size_t kLanes = 16;
/// The interpolator reads three points before a position and four after it.
inline constexpr size_t kTaps = 8;
/// Positions and steps count points in fixed point.
inline constexpr int kFractionBits = 32;

using Block = std::array<float, kBlockFrames>;
/// One number for each of several voices.
using Lanes = std::array<float, kLanes>;

/// The filters of several voices, for one block. They glide from one cutoff to the other, in absolute cents.
struct FilterLanes {
  Lanes fromCutoff{};
  Lanes toCutoff{};
  Lanes damping{};
  Lanes band{};
  Lanes low{};
  float nyquist = 1;
};

enum Bus : uint8_t { kLeftBus, kRightBus, kReverbBus, kChorusBus, kBusCount };

/// Two blocks of each bus, since a voice's blocks start where its note did.
using Buses = std::array<std::array<float, 2 * kBlockFrames>, kBusCount>;

/// How one block of a voice goes to the buses.
struct Sends {
  std::array<float, kBusCount> from{};
  std::array<float, kBusCount> to{};
  float slope = 1.0F / kBlockFrames;  ///< The share of the way to `to` that each frame covers.
  uint32_t offset = 0;                ///< The frame of the buses at which the block starts.
};

struct Kernels {
  /// Replaces each x with 2^x.
  void (*raiseTwoTo)(Lanes& exponents);
  /// Frame n is the value at `fraction + n x step` points after the fourth of `points`, which are 16-bit
  /// integers and need not be aligned. A block may span up to 16,383 of them.
  void (*interpolate)(const void* points, uint32_t fraction, uint64_t step, Block& out);
  /// Filters kLanes blocks in place, one in each lane.
  void (*filter)(FilterLanes& filters, Block* blocks);
  /// Adds a block to the first `busCount` buses.
  void (*mix)(const Block& block, const Sends& sends, size_t busCount, Buses& buses);
};

/// The sets that this processor runs, fastest first.
std::span<const Kernels> availableKernels() noexcept;

}  // namespace saol::sasbf
