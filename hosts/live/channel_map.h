#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace saol::live {

/// Carries interleaved frames from one number of channels to another.
class ChannelMap {
 public:
  /// From an orchestra to loudspeakers. Mono goes to the first two. Channels that the device lacks are mixed
  /// into those that it has, at a level that cannot clip.
  static ChannelMap forOutput(uint32_t from, uint32_t to);
  /// From a microphone to input_bus: extra channels are dropped, and missing ones are silent (5.F.3).
  static ChannelMap forInput(uint32_t from, uint32_t to);

  void apply(const float* in, float* out, size_t frames) const noexcept;

 private:
  struct Route {
    uint32_t from, to;
    float gain = 1;
  };

  ChannelMap(uint32_t from, uint32_t to) : from_(from), to_(to) {}
  void normalise();

  uint32_t from_, to_;
  std::vector<Route> routes_;
};

}  // namespace saol::live
