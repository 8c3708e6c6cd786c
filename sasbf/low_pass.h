#pragma once

#include "sasbf/kernels.h"

namespace saol::sasbf {

/// Steers the resonant filter of one voice (draft 5.9.4.1.3). Kernels::filter runs it.
class LowPass {
 public:
  LowPass() = default;
  /// The resonance, in centibels, is fixed for the note.
  LowPass(float resonance, float sampleRate);

  /// The gain that puts DC half the resonance below unity.
  float gain() const { return gain_; }

  /// Aims at a cutoff, in absolute cents, for the end of the next block. Null while the filter has never had
  /// anything to do. If it starts now, it does so as if its input had long been `lastInput`.
  Filter* glideTo(float cutoff, float lastInput);

 private:
  FilterCoefficients coefficientsAt(float cutoff) const;

  Filter filter_;
  float damping_ = 0;
  float gain_ = 1;
  float nyquist_ = 0;
  float openFrom_ = 0;  ///< The cutoff from which the sound passes unaltered.
  float cutoff_ = 0;
  bool engaged_ = false;
};

}  // namespace saol::sasbf
