#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "runtime/abi/module.h"
#include "runtime/tables/sample.h"

namespace saol {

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
