#include "api/piece_samples.h"

#include <fmt/core.h>

#include "api/attachments.h"
#include "support/diagnostics.h"

namespace saol {

void PieceSamples::supply(const std::string& name, std::shared_ptr<const Sample> sample) {
  const std::scoped_lock lock(mutex_);
  supplied_[name] = std::move(sample);
}

void PieceSamples::attach(const std::string& path, Sample sample) {
  const std::scoped_lock lock(mutex_);
  attached_[path] = std::make_shared<const Sample>(std::move(sample));
}

std::shared_ptr<const Sample> PieceSamples::load(const SampleReference& reference, bool mayReadFiles) {
  const std::scoped_lock lock(mutex_);
  if (const auto found = supplied_.find(reference.name); found != supplied_.end()) return found->second;
  if (reference.isFile) {
    const std::string path = samplePath(reference.place.file, reference.name);
    if (const auto found = attached_.find(path); found != attached_.end()) return found->second;
    if (!mayReadFiles)
      throw InputError(reference.place.file,
                       fmt::format("this piece may not name a file, such as '{}'", reference.name));
    // "f.wav@1" is a channel of f.wav.
    paths_.insert({path, path.substr(0, path.rfind('@'))});
  }
  return files_.load(reference);
}

std::vector<std::string> PieceSamples::filesRead() const {
  const std::scoped_lock lock(mutex_);
  return {paths_.begin(), paths_.end()};
}

}  // namespace saol
