#pragma once

// The interpolator of draft 5.9.4.1.1: a sinc of eight taps under a Kaiser window, built by the compiler.

#include <array>

#include "sasbf/voice/kernels.h"

namespace saol::sasbf {

/// The fewest positions between two points that keep the images of 20% of Nyquist below -80 dB.
inline constexpr int kPhaseBits = 10;
inline constexpr size_t kPhases = size_t{1} << kPhaseBits;
/// Negative, since 16 bits cannot hold 32768.
inline constexpr int kUnitWeight = -32768;

/// The sinc itself is worked out at these few positions, which fit a processor's registers.
inline constexpr int kKnotBits = 5;
inline constexpr size_t kKnots = size_t{1} << kKnotBits;
/// The tap that takes up the rounding of the others.
inline constexpr size_t kCentreTap = 3;

using SincWeights = std::array<int16_t, kTaps>;

/// From a sum of weighted 16-bit points to a sample.
inline constexpr float kSumScale = 1.0F / 32768 / kUnitWeight;

/// Within sixteen frames, positions with this many bits of fraction stray by a sixteenth of a phase at most.
inline constexpr int kShortFractionBits = 18;

constexpr uint32_t shortPosition(uint64_t position) {
  return static_cast<uint32_t>(position >> (kFractionBits - kShortFractionBits));
}

namespace sinc_design {

/// The lowest whole number that keeps every lobe of the transition band below -80 dB.
inline constexpr double kBeta = 9;
inline constexpr int kSeriesTerms = 22;

/// I0(beta sqrt(1 - x^2)).
constexpr double kaiser(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; k < kSeriesTerms; ++k) sum += term *= kBeta * kBeta * (1 - x * x) / (4 * k * k);
  return sum;
}

/// Weights that sum to exactly one unit, which puts a null on every image of DC. The sines of the taps differ
/// only in sign, so they cancel in that sum.
constexpr SincWeights weightsAtKnot(size_t knot) {
  if (knot == 0) return {0, 0, 0, kUnitWeight};
  if (knot == kKnots) return {0, 0, 0, 0, kUnitWeight};
  const double fraction = static_cast<double>(knot) / kKnots;
  std::array<double, kTaps> shape{};
  double total = 0;
  for (size_t tap = 0; tap < kTaps; ++tap) {
    const double distance = static_cast<double>(tap) - 3 - fraction;
    total += shape[tap] = (tap % 2 == 0 ? 1 : -1) * kaiser(distance / 4) / distance;
  }
  // Each weight makes up for the rounding of those before it, which moves that error to high frequencies.
  SincWeights weights{};
  double owed = 0;
  for (size_t tap = 0; tap < kTaps; ++tap) {
    owed += shape[tap] / total * kUnitWeight;
    weights[tap] = static_cast<int16_t>(owed + (owed < 0 ? -0.5 : 0.5));
    owed -= weights[tap];
  }
  return weights;
}

/// Straight lines between the knots.
constexpr std::array<SincWeights, kPhases> table() {
  constexpr int kSteps = kPhases / kKnots;
  std::array<SincWeights, kPhases> phases{};
  for (size_t knot = 0; knot < kKnots; ++knot) {
    const SincWeights from = weightsAtKnot(knot);
    const SincWeights to = weightsAtKnot(knot + 1);
    for (int step = 0; step < kSteps; ++step) {
      SincWeights& weights = phases[knot * kSteps + step];
      int excess = -kUnitWeight;
      for (size_t tap = 0; tap < kTaps; ++tap) {
        const int rise = ((to[tap] - from[tap]) * step + kSteps / 2) >> (kPhaseBits - kKnotBits);
        excess += weights[tap] = static_cast<int16_t>(from[tap] + rise);
      }
      weights[kCentreTap] = static_cast<int16_t>(weights[kCentreTap] - excess);
    }
  }
  return phases;
}

}  // namespace sinc_design

alignas(64) inline constexpr std::array<SincWeights, kPhases> kSincTable = sinc_design::table();

}  // namespace saol::sasbf
