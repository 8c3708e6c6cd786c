#pragma once

#include <sndfile.h>

#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "formats/sound/wav_writer.h"
#include "support/output_file.h"

namespace saol {

/// libsndfile's format for a file of this name. `samples` is "s16", "s24", "f32", or empty for the kind's
/// usual one. Standard output and devices take WAV. Throws std::invalid_argument.
int chooseSoundFormat(const std::string& path, const std::string& samples);

/// A sound file that is written as it is rendered, and appears on `commit`. Failures throw InputError.
class SoundOutput {
 public:
  SoundOutput(const std::string& path, int format, uint32_t sampleRate, uint32_t channels);

  const std::string& name() const { return file_.name(); }
  /// Whole interleaved frames, from -1 to 1.
  void write(std::span<const float> samples);
  void commit();

 private:
  struct Callbacks;

  void check(bool succeeded) const;

  OutputFile file_;
  int format_;
  uint32_t channels_;
  std::optional<WavFormat> wav_;
  uint64_t frames_ = 0;
  int64_t position_ = 0, length_ = 0;  ///< In what libsndfile writes.
  std::exception_ptr failure_;
  std::vector<int16_t> shorts_;
  std::vector<int32_t> integers_;
  std::unique_ptr<SNDFILE, decltype(&sf_close)> sound_{nullptr, sf_close};
};

}  // namespace saol
