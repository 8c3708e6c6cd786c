#include "hosts/live/device_adapter.h"

#include <algorithm>
#include <numeric>

namespace saol::live {
namespace {

/// Rounds up.
uint64_t convertFrames(uint64_t frames, uint32_t fromRate, uint32_t toRate) {
  return (frames * toRate + fromRate - 1) / fromRate;
}

}  // namespace

DeviceAdapter::DeviceAdapter(Performance& performance, DeviceFormat device)
    : performance_(performance),
      device_(device),
      piece_{performance.sampleRate(), device.inputChannels > 0 ? performance.inputChannels() : 0,
             performance.outputChannels()},
      inputMap_(ChannelMap::forInput(device.inputChannels, piece_.inputChannels)),
      outputMap_(ChannelMap::forOutput(piece_.outputChannels, device.outputChannels)),
      inputResampler_(device.rate, piece_.rate, piece_.inputChannels),
      outputResampler_(piece_.rate, device.rate, piece_.outputChannels),
      mappedInput_(kMaxFrames * piece_.inputChannels),
      resampledOutput_(kMaxFrames * piece_.outputChannels) {
  const size_t mostPerformed = convertFrames(kMaxFrames, device.rate, piece_.rate);
  output_.resize(mostPerformed * piece_.outputChannels);
  if (piece_.rate != device.rate) {
    // Both filters look ahead, and both counts are rounded: this much silence keeps the input from running
    // out.
    inputFrames_ = outputResampler_.lookAhead() +
                   convertFrames(inputResampler_.lookAhead() + 2, device.rate, piece_.rate) + 2;
  }
  input_.resize((inputFrames_ + mostPerformed + 1) * piece_.inputChannels);
}

void DeviceAdapter::render(const float* in, float* out, size_t frames) noexcept {
  const size_t channels = piece_.outputChannels;
  if (piece_.inputChannels > 0) takeInput(in, frames);
  for (size_t done = 0; done < frames;) {
    if (outputStart_ == outputEnd_) perform(convertFrames(frames - done, device_.rate, piece_.rate));
    const auto [taken, given] =
        outputResampler_.convert(&output_[outputStart_ * channels], outputEnd_ - outputStart_,
                                 &resampledOutput_[done * channels], frames - done);
    outputStart_ += taken;
    done += given;
  }
  outputMap_.apply(resampledOutput_.data(), out, frames);
  position_ += frames;
}

void DeviceAdapter::takeInput(const float* in, size_t frames) noexcept {
  const size_t channels = piece_.inputChannels;
  if (in) {
    inputMap_.apply(in, mappedInput_.data(), frames);
  } else {
    std::ranges::fill(mappedInput_, 0.0F);
  }
  inputFrames_ += inputResampler_
                      .convert(mappedInput_.data(), frames, input_.data() + inputFrames_ * channels,
                               input_.size() / channels - inputFrames_)
                      .given;
}

void DeviceAdapter::perform(size_t frames) noexcept {
  const size_t channels = piece_.inputChannels;
  const size_t played = performance_.render(channels > 0 ? input_.data() : nullptr, output_.data(), frames);
  outputStart_ = 0;
  outputEnd_ = frames;
  if (channels > 0) {
    const size_t used = std::min(frames, inputFrames_);
    std::shift_left(input_.data(), input_.data() + inputFrames_ * channels, used * channels);
    inputFrames_ -= used;
  }

  performed_ += played;
  // The filter rings on for as long as it looks ahead.
  if (played < frames && !end_)
    end_ = convertFrames(performed_ + outputResampler_.lookAhead(), piece_.rate, device_.rate);
}

void DeviceAdapter::skip(uint64_t frames) noexcept {
  // Only at multiples of this do the frames of the two rates coincide.
  const uint32_t step = device_.rate / std::gcd(device_.rate, piece_.rate);
  frames -= frames % step;
  const uint64_t skipped = convertFrames(frames, device_.rate, piece_.rate);
  performance_.skip(skipped);
  performed_ += skipped;
  position_ += frames;
}

}  // namespace saol::live
