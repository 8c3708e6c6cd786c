#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "runtime/abi/module.h"

namespace saol {

/// The sound of a `sample` table (5.10.2). A property that its source does not give is 0.
struct Sample {
  std::vector<float> points;
  float sampleRate = 0;
  float loopStart = 0;  ///< In points.
  float loopEnd = 0;
  float baseFrequency = 0;
};

/// Finds the sound of a `sample` table, or throws InputError. A sound of a bitstream may be missing until a
/// table is built from it. Never called on the audio thread.
using SampleLoader = std::function<std::shared_ptr<const Sample>(const SampleReference&)>;

}  // namespace saol
