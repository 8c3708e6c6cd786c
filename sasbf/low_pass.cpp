#include "sasbf/low_pass.h"

#include <cmath>
#include <limits>

#include "sasbf/parameters.h"
#include "sasbf/units.h"

namespace saol::sasbf {
namespace {

constexpr float kLowestCutoff = 1500;
constexpr float kHighestShareOfNyquist = 0.9F;

}  // namespace

LowPass::LowPass(float resonance, float sampleRate)
    : gain_(gainOfAttenuation(resonance / 2)), nyquist_(sampleRate / 2) {
  // A pole pair peaks at Q / sqrt(1 - 1 / 4Q^2) times its DC gain. Solved for Q, no resonance is Butterworth.
  const float peak = std::max(gainOfAttenuation(-resonance), 1.0F);
  damping_ = std::sqrt(2 / (peak * peak + peak * std::sqrt(peak * peak - 1)));
  const auto nyquistCents = static_cast<float>(6900 + 1200 * std::log2(nyquist_ / 440.0));
  openFrom_ = resonance > 0 ? std::numeric_limits<float>::infinity() : std::min(kOpenCutoff, nyquistCents);
}

Filter* LowPass::glideTo(float cutoff, float lastInput) {
  cutoff = std::clamp(cutoff, kLowestCutoff, kOpenCutoff);
  if (!engaged_) {
    if (cutoff >= openFrom_) return nullptr;
    engaged_ = true;
    cutoff_ = cutoff;
    filter_ = {.to = coefficientsAt(cutoff), .low = lastInput};
  }
  filter_.from = filter_.to;
  if (cutoff != cutoff_) filter_.to = coefficientsAt(cutoff);
  cutoff_ = cutoff;
  // Denormals are slow where the caller has not turned them off.
  if (std::abs(filter_.band) + std::abs(filter_.low) < 1e-20F) filter_.band = filter_.low = 0;
  return &filter_;
}

/// The trapezoidal rule, with tan(pi f / rate) as a sine over a cosine.
FilterCoefficients LowPass::coefficientsAt(float cutoff) const {
  const float share = std::min(hertzOfCents(cutoff) / nyquist_, kHighestShareOfNyquist);
  const float sine = quarterSine(share);
  const float cosine = quarterSine(1 - share);
  const float scale = 2 / (sine * sine + cosine * cosine + damping_ * sine * cosine);
  return {scale * cosine * cosine - 1, scale * sine * cosine, scale * sine * sine};
}

}  // namespace saol::sasbf
