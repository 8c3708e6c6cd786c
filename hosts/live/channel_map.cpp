#include "hosts/live/channel_map.h"

#include <algorithm>
#include <numbers>
#include <string_view>

namespace saol::live {
namespace {

/// The standard places no loudspeakers, so a surround layout is that of a WAV file with as many channels:
/// left, right or centre. The low-frequency channel counts as centre.
std::string_view sidesOf(uint32_t channels) {
  switch (channels) {
    case 3: return "LRC";
    case 5: return "LRCLR";
    case 6: return "LRCCLR";
    case 7: return "LRCCCLR";
    case 8: return "LRCCLRLR";
    default: return {};
  }
}

}  // namespace

ChannelMap ChannelMap::forOutput(uint32_t from, uint32_t to) {
  constexpr float kHalfPower = 1 / std::numbers::sqrt2_v<float>;
  ChannelMap map(from, to);
  const std::string_view sides = to == 2 ? sidesOf(from) : "";
  for (uint32_t channel = 0; channel < from; ++channel) {
    if (sides.empty()) {
      map.routes_.push_back({channel, channel % to});
    } else if (sides[channel] == 'C') {
      map.routes_.insert(map.routes_.end(), {{channel, 0, kHalfPower}, {channel, 1, kHalfPower}});
    } else {
      map.routes_.push_back({channel, sides[channel] == 'L' ? 0U : 1U});
    }
  }
  if (from == 1 && to > 1) map.routes_.push_back({0, 1});
  map.normalise();
  return map;
}

ChannelMap ChannelMap::forInput(uint32_t from, uint32_t to) {
  ChannelMap map(from, to);
  for (uint32_t channel = 0; channel < std::min(from, to); ++channel)
    map.routes_.push_back({channel, channel});
  return map;
}

void ChannelMap::normalise() {
  std::vector<float> totals(to_);
  for (const Route& route : routes_) totals[route.to] += route.gain;
  const float loudest = std::ranges::max(totals);
  for (Route& route : routes_) route.gain /= loudest;
}

void ChannelMap::apply(const float* in, float* out, size_t frames) const noexcept {
  std::fill_n(out, frames * to_, 0.0F);
  for (const Route& route : routes_) {
    for (size_t frame = 0; frame < frames; ++frame)
      out[frame * to_ + route.to] += route.gain * in[frame * from_ + route.from];
  }
}

}  // namespace saol::live
