#pragma once

#include <map>
#include <memory>
#include <string>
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

/// Reads the file that `reference` names, relative to the file that names it. "f.wav@n" is channel n alone,
/// from 0; otherwise the channels are averaged. Throws InputError.
Sample readSampleFile(const SampleReference& reference);

/// The samples that a performance can name. Each file is read once. Not for the audio thread.
class SampleLibrary {
 public:
  /// Makes `name` stand for a sound from memory, in place of any earlier one and of any file.
  void supply(const std::string& name, std::shared_ptr<const Sample> sample);

  /// Never null. Throws InputError. Only a reference that is a file name ever opens a file.
  std::shared_ptr<const Sample> load(const SampleReference& reference);

 private:
  std::map<std::string, std::shared_ptr<const Sample>> supplied_, files_;
};

}  // namespace saol
