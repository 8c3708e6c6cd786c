#include "formats/sound/resampler.h"

#include <fmt/core.h>
#include <speex/speex_resampler.h>

#include <algorithm>
#include <stdexcept>

namespace saol {
namespace {

/// 128 taps at the lower rate.
constexpr int kQuality = 7;

}  // namespace

Resampler::Resampler(uint32_t inputRate, uint32_t outputRate, uint32_t channels)
    : state_(nullptr, speex_resampler_destroy), channels_(channels) {
  if (inputRate == outputRate || channels == 0) return;
  int error = RESAMPLER_ERR_INVALID_ARG;
  if (inputRate <= kMaxDecimation * outputRate)
    state_.reset(speex_resampler_init(channels, inputRate, outputRate, kQuality, &error));
  if (!state_) {
    throw std::runtime_error(fmt::format("cannot resample from {} Hz to {} Hz: {}", inputRate, outputRate,
                                         speex_resampler_strerror(error)));
  }
  speex_resampler_skip_zeros(state_.get());
  lookAhead_ = speex_resampler_get_input_latency(state_.get());
}

Resampler::Progress Resampler::convert(const float* in, size_t inFrames, float* out,
                                       size_t outFrames) noexcept {
  if (!state_) {
    const size_t frames = std::min(inFrames, outFrames);
    std::copy_n(in, frames * channels_, out);
    return {frames, frames};
  }
  auto taken = static_cast<spx_uint32_t>(inFrames);
  auto given = static_cast<spx_uint32_t>(outFrames);
  speex_resampler_process_interleaved_float(state_.get(), in, &taken, out, &given);
  return {taken, given};
}

}  // namespace saol
