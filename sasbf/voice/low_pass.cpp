#include "sasbf/voice/low_pass.h"

#include <cmath>
#include <limits>

#include "sasbf/voice/units.h"

namespace saol::sasbf {

LowPass::LowPass(float resonance, float sampleRate) : gain_(gainOfAttenuation(resonance / 2)) {
  // A pole pair peaks at Q / sqrt(1 - 1 / 4Q^2) times its DC gain. Solved for Q, no resonance is Butterworth.
  const float peak = std::max(gainOfAttenuation(-resonance), 1.0F);
  damping_ = std::sqrt(2 / (peak * peak + peak * std::sqrt(peak * peak - 1)));
  const auto nyquistCents = static_cast<float>(6900 + 1200 * std::log2(sampleRate / 2 / 440.0));
  openFrom_ = resonance > 0 ? std::numeric_limits<float>::infinity() : std::min(kOpenCutoff, nyquistCents);
}

}  // namespace saol::sasbf
