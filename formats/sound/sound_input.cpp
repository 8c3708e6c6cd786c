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
  outputRate_ = sampleRate;
  try {
    resampler_.emplace(this->sampleRate(), sampleRate, channels);
  } catch (const std::runtime_error& error) {
    throw InputError(path_, error.what());
  }
}

size_t SoundInput::read(float* samples, size_t frames) noexcept {
  if (channels_ == 0) return 0;
  size_t done = 0;
  while (done < frames) {
    if (waiting_.empty()) decodeBlock();
    if (length_ && framesGiven_ >= *length_) break;
    const size_t wanted = std::min<uint64_t>(frames - done, length_.value_or(UINT64_MAX) - framesGiven_);
    const auto [taken, given] =
        resampler_->convert(waiting_.data(), waiting_.size() / channels_, samples + done * channels_, wanted);
    waiting_ = waiting_.subspan(taken * channels_);
    framesGiven_ += given;
    done += given;
  }
  return done;
}

void SoundInput::decodeBlock() {
  const size_t frames = length_ ? 0 : sf_readf_float(file_.get(), decoded_.data(), kInputBlockFrames);
  if (const int error = sf_error(file_.get()); error != SF_ERR_NO_ERROR) error_ = error;
  framesDecoded_ += frames;
  if (frames == 0) {
    // The resampler looks ahead, so it needs silence after the end to give the last frames.
    length_ = (framesDecoded_ * outputRate_ + sampleRate() / 2) / sampleRate();
    std::ranges::fill(converted_, 0.0F);
    waiting_ = converted_;
    return;
  }
  const size_t stride = info_.channels, shared = std::min(stride, channels_);
  for (size_t channel = 0; channel < shared; ++channel) {
    for (size_t frame = 0; frame < frames; ++frame) {
      // The resampler would spread one NaN over many frames.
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
