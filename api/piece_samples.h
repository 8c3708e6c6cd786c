#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "formats/sound/sample_file.h"

namespace saol {

/// The sounds that a piece's `sample` tables can name: first those that were supplied by name, then those
/// inside a compiled orchestra, then files. The piece shares it with its performances, on any thread.
class PieceSamples {
 public:
  void supply(const std::string& name, std::shared_ptr<const Sample> sample);
  /// `path` is that of `samplePath`.
  void attach(const std::string& path, Sample sample);

  /// Never null. Throws InputError.
  std::shared_ptr<const Sample> load(const SampleReference& reference, bool mayReadFiles);

  std::vector<std::string> filesRead() const;

 private:
  mutable std::mutex mutex_;
  std::map<std::string, std::shared_ptr<const Sample>> supplied_, attached_;
  SampleLibrary files_;
  std::set<std::string> paths_;
};

}  // namespace saol
