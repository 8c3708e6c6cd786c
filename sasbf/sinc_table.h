#pragma once

// The interpolator of draft 5.9.4.1.1: a sinc of eight taps under a Kaiser window, built by the compiler.

#include <array>

#include "sasbf/kernels.h"

namespace saol::sasbf {

inline constexpr int kPhaseBits = 7;
inline constexpr size_t kPhases = size_t{1} << kPhaseBits;

/// The weights at one position between two points, and how they change up to the next position.
struct alignas(64) SincPhase {
  std::array<float, kTaps> weights;
  std::array<float, kTaps> slopes;
};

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

/// Weights that sum to 1, which puts a null on every image of DC. The sines of the taps differ only in sign,
/// so they cancel in that sum.
constexpr std::array<double, kTaps> weightsAt(double fraction) {
  std::array<double, kTaps> weights{};
  double sum = 0;
  for (size_t tap = 0; tap < kTaps; ++tap) {
    const double distance = static_cast<double>(tap) - 3 - fraction;
    if (distance == 0) {
      weights = {};
      weights[tap] = 1;
      return weights;
    }
    sum += weights[tap] = (tap % 2 == 0 ? 1 : -1) * kaiser(distance / 4) / distance;
  }
  for (double& weight : weights) weight /= sum;
  return weights;
}

constexpr std::array<SincPhase, kPhases> table() {
  std::array<SincPhase, kPhases> phases{};
  std::array<double, kTaps> here = weightsAt(0);
  for (size_t phase = 0; phase < kPhases; ++phase) {
    const std::array<double, kTaps> next = weightsAt(static_cast<double>(phase + 1) / kPhases);
    for (size_t tap = 0; tap < kTaps; ++tap) {
      phases[phase].weights[tap] = static_cast<float>(here[tap]);
      phases[phase].slopes[tap] = static_cast<float>(next[tap] - here[tap]);
    }
    here = next;
  }
  return phases;
}

}  // namespace sinc_design

inline constexpr std::array<SincPhase, kPhases> kSincTable = sinc_design::table();

}  // namespace saol::sasbf
