#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>
#include <vector>

#include "hosts/live/driver/driver.h"
#include "scheduler/performance.h"

namespace saol::live {

/// Gives a function of the frame number on every channel, plus its first input.
class FakePerformance final : public Performance {
 public:
  FakePerformance(DeviceFormat format, std::function<float(uint64_t)> signal)
      : format_(format), signal_(std::move(signal)) {}

  uint32_t sampleRate() const override { return format_.rate; }
  uint32_t inputChannels() const override { return format_.inputChannels; }
  uint32_t outputChannels() const override { return format_.outputChannels; }
  uint32_t inputLatency() const override { return 0; }

  size_t render(const float* in, float* out, size_t frames) noexcept override {
    const size_t played = std::min<uint64_t>(frames, length - position);
    std::fill_n(out, frames * format_.outputChannels, 0.0F);
    for (size_t frame = 0; frame < played; ++frame) {
      std::fill_n(out + frame * format_.outputChannels, format_.outputChannels,
                  signal_(position++) + (in ? in[frame * format_.inputChannels] : 0));
    }
    return played;
  }
  void skip(uint64_t frames) noexcept override { position += frames; }
  void setCpuLoad(float value) noexcept override { load = value; }
  bool sendMidi(const MidiEvent& event, uint64_t) override {
    midi.push_back(event);
    return true;
  }

  void send(const Score&, Diagnostics&, uint64_t) override {}
  void closeEvents() override {}
  bool setControl(std::string_view, float, uint64_t) override { return false; }
  std::optional<float> control(std::string_view, uint32_t) const override { return {}; }
  bool setParam(uint32_t, float, uint64_t) override { return false; }
  std::optional<float> param(uint32_t) const override { return {}; }
  void setScene(const Scene&, uint64_t) override {}
  Scene scene() const override { return {}; }
  PerformanceStatistics statistics() const override { return {}; }
  std::vector<RunTimeReport> takeReports() override { return {}; }
  std::string takePrinted() override { return {}; }

  uint64_t position = 0;
  uint64_t length = std::numeric_limits<uint64_t>::max();
  float load = 0;
  std::vector<MidiEvent> midi;

 private:
  DeviceFormat format_;
  std::function<float(uint64_t)> signal_;
};

}  // namespace saol::live
