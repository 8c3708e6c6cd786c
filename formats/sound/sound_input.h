#pragma once

#include <sndfile.h>

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include <cstdint>
#include <optional>
#include "formats/sound/audio_input.h"
#include "formats/sound/resampler.h"

namespace saol {

/// A sound file as the input of a performance. It is read as it is needed.
class SoundInput final : public AudioInput {
 public:
  /// Throws InputError.
  explicit SoundInput(std::string path);

  /// Of the file.
  uint32_t sampleRate() const { return info_.samplerate; }
  uint32_t channels() const { return info_.channels; }
  /// 0 where the file does not say.
  double seconds() const;
  /// Whether the header promises more samples than there are.
  bool isCutShort() const;

  /// Sets what `read` gives. Surplus channels are dropped, and missing ones are silent (5.8.5.2.3).
  /// Throws InputError where the rates are too far apart.
  void convertTo(uint32_t sampleRate, uint32_t channels);

  size_t read(float* samples, size_t frames) noexcept override;

  /// Throws InputError where `read` has met damage in the file. Any thread may ask.
  void throwIfDamaged() const;

 private:
  void decodeBlock();

  std::string path_;
  SF_INFO info_{};
  std::unique_ptr<SNDFILE, decltype(&sf_close)> file_;
  std::optional<Resampler> resampler_;
  uint32_t outputRate_ = 0;
  size_t channels_ = 0;
  std::vector<float> decoded_, converted_;
  std::span<const float> waiting_;  ///< The part of `converted_` that has not been taken.
  uint64_t framesDecoded_ = 0, framesGiven_ = 0;
  std::optional<uint64_t> length_;  ///< In frames given. Known once the file has ended.
  std::atomic<int> error_ = SF_ERR_NO_ERROR;
};

}  // namespace saol
