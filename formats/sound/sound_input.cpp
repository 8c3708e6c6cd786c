#include "formats/sound/sound_input.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include "support/diagnostics.h"

namespace saol {
namespace {

constexpr size_t kInputBlockFrames = 4096;
constexpr size_t kLogBytes = 16384;

}  // namespace

SoundInput::SoundInput(std::string path)
    : path_(std::move(path)), file_(sf_open(path_.c_str(), SFM_READ, &info_), sf_close) {
  if (!file_) throw InputError(path_, fmt::format("cannot read the sound: {}", sf_strerror(nullptr)));
}

double SoundInput::seconds() const {
  return info_.seekable && info_.frames != SF_COUNT_MAX ? static_cast<double>(info_.frames) / info_.samplerate
                                                        : 0;
}

bool SoundInput::isCutShort() const {
  // libsndfile mends the length, and tells of it only in its log: "data : 9000 (should be 4956)".
  std::string log(kLogBytes, '\0');
  log.resize(sf_command(file_.get(), SFC_GET_LOG_INFO, log.data(), static_cast<int>(log.size())));
  for (const char* chunk : {"data : ", "SSND : "}) {
    const size_t at = log.find(chunk);
    if (at == std::string::npos) continue;
    const std::string line = log.substr(at, log.find('\n', at) - at);
    // A program that writes to a pipe claims about 2 or 4 GB.
    constexpr uint64_t kUnknownLength = 0x7F000000;
    return line.find("should be") != std::string::npos &&
           std::strtoull(line.c_str() + std::strlen(chunk), nullptr, 10) < kUnknownLength;
  }
  return false;
}

void SoundInput::convertTo(uint32_t sampleRate, uint32_t channels) {
  channels_ = channels;
  decoded_.resize(kInputBlockFrames * info_.channels);
  converted_.resize(kInputBlockFrames * channels);
  if (channels == 0 || sampleRate == this->sampleRate()) return;

  soxr_error_t error = nullptr;
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
  const soxr_runtime_spec_t oneThread = soxr_runtime_spec(1);
  resampler_.reset(
      soxr_create(info_.samplerate, sampleRate, channels, &error, nullptr, &quality, &oneThread));
  if (!error) error = soxr_set_input_fn(resampler_.get(), supplyResampler, this, kInputBlockFrames);
  if (error) throw InputError(path_, fmt::format("cannot convert the sound to {} Hz: {}", sampleRate, error));
}

size_t SoundInput::read(float* samples, size_t frames) noexcept {
  if (channels_ == 0) return 0;
  if (resampler_) return soxr_output(resampler_.get(), samples, frames);
  size_t done = 0;
  while (done < frames) {
    const std::span<const float> part = take(frames - done);
    if (part.empty()) break;
    std::ranges::copy(part, samples + done * channels_);
    done += part.size() / channels_;
  }
  return done;
}

size_t SoundInput::supplyResampler(void* self, soxr_in_t* samples, size_t frames) {
  auto& input = *static_cast<SoundInput*>(self);
  const std::span<const float> part = input.take(frames);
  *samples = part.data();  // Never null, which would mean a failure and not the end.
  return part.size() / input.channels_;
}

std::span<const float> SoundInput::take(size_t frames) {
  if (waiting_.empty()) decodeBlock();
  const std::span<const float> part = waiting_.first(std::min(frames * channels_, waiting_.size()));
  waiting_ = waiting_.subspan(part.size());
  return part;
}

void SoundInput::decodeBlock() {
  const size_t frames = sf_readf_float(file_.get(), decoded_.data(), kInputBlockFrames);
  if (const int error = sf_error(file_.get()); error != SF_ERR_NO_ERROR) error_ = error;
  const size_t stride = info_.channels, shared = std::min(stride, channels_);
  for (size_t channel = 0; channel < shared; ++channel) {
    for (size_t frame = 0; frame < frames; ++frame) {
      // The resampler would spread one NaN over thousands of frames.
      const float sample = decoded_[frame * stride + channel];
      converted_[frame * channels_ + channel] = std::isfinite(sample) ? sample : 0;
    }
  }
  waiting_ = std::span(converted_).first(frames * channels_);
}

void SoundInput::throwIfDamaged() const {
  if (error_ != SF_ERR_NO_ERROR)
    throw InputError(path_, fmt::format("the sound is damaged: {}", sf_error_number(error_)));
}

}  // namespace saol
