#pragma once

#include <algorithm>
#include <cmath>

#include "sasbf/bank/parameters.h"
#include "sasbf/voice/kernels.h"

namespace saol::sasbf {

/// Steers the resonant filter of one voice (draft 5.9.4.1.3). Kernels::filter runs it.
class LowPass {
 public:
  LowPass() = default;
  /// The resonance, in centibels, is fixed for the note.
  LowPass(float resonance, float sampleRate);

  /// The gain that puts DC half the resonance below unity.
  float gain() const { return gain_; }

  /// Whether the filter has anything to do at this cutoff, in absolute cents. Once it has run, it stays in.
  bool isNeededAt(float cutoff) const { return engaged_ || std::min(cutoff, kOpenCutoff) < openFrom_; }

  /// Takes a lane for the next block, and aims at a cutoff for its end. A filter that starts now does so as
  /// if its input had long been `lastInput`.
  void enter(FilterLanes& filters, size_t lane, float cutoff, float lastInput) {
    cutoff = std::min(std::max(cutoff, kMinCutoff), kOpenCutoff);
    if (!engaged_) {
      engaged_ = true;
      cutoff_ = cutoff;
      low_ = lastInput;
    }
    filters.fromCutoff[lane] = cutoff_;
    filters.toCutoff[lane] = cutoff_ = cutoff;
    filters.damping[lane] = damping_;
    filters.band[lane] = band_;
    filters.low[lane] = low_;
  }

  void leave(const FilterLanes& filters, size_t lane) {
    // Denormals are slow where the caller has not turned them off.
    const bool isAtRest = std::abs(filters.band[lane]) + std::abs(filters.low[lane]) < 1e-20F;
    band_ = isAtRest ? 0 : filters.band[lane];
    low_ = isAtRest ? 0 : filters.low[lane];
  }

 private:
  float damping_ = 0;
  float gain_ = 1;
  float openFrom_ = 0;  ///< The cutoff from which the sound passes unaltered.
  float cutoff_ = 0;
  float band_ = 0;
  float low_ = 0;
  bool engaged_ = false;
};

}  // namespace saol::sasbf
