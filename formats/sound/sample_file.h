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

/// Reads each sample file once. Not for the audio thread.
class SampleLibrary {
 public:
  /// Never null. Throws InputError. Only a reference that is a file name ever opens a file.
  std::shared_ptr<const Sample> load(const SampleReference& reference);

 private:
  std::map<std::string, std::shared_ptr<const Sample>> files_;
};

}  // namespace saol
