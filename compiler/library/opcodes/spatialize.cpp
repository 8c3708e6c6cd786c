// The spatialize statement (5.8.6.6.9), whose method is free. A direction is given by the level of each
// loudspeaker and by a delay on the far side; distance by level and dullness; behind by dullness too.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "compiler/library/blocks/buffers.h"
#include "compiler/library/blocks/elementary.h"
#include "compiler/library/blocks/glide.h"
#include "compiler/library/kernel.h"

namespace saol::library {
namespace {

using std::numbers::pi;

constexpr double kLag = 0.005;
/// The most that a sound takes longer to the far ear.
constexpr double kEarSeconds = 0.00066;
/// In stereo, the far side of a sound at 90 degrees is 13 dB down.
constexpr double kStereoWidth = 0.9;
/// The time constants of the low-pass, which add up: 4 kHz right behind the head, and at 100 m.
constexpr double kBehindSeconds = 40e-6, kAirSecondsPerMetre = 0.4e-6;

/// Degrees clockwise from the front; none for the low-frequency channel.
using Layout = std::vector<std::optional<double>>;

/// Up to eight channels have the order of WAV files. More are an even ring, clockwise from the front.
Layout layoutOf(uint32_t channels) {
  constexpr std::nullopt_t kLfe = std::nullopt;
  switch (channels) {
    case 2: return {-30, 30};
    case 3: return {-30, 30, 0};
    case 4: return {-45, 45, -135, 135};
    case 5: return {-30, 30, 0, -110, 110};
    case 6: return {-30, 30, 0, kLfe, -110, 110};
    case 7: return {-30, 30, 0, kLfe, 180, -90, 90};
    case 8: return {-30, 30, 0, kLfe, -150, 150, -90, 90};
    default: break;
  }
  Layout ring;
  for (uint32_t channel = 0; channel < channels; ++channel)
    ring.emplace_back(std::remainder(360.0 * channel / channels, 360));
  return ring;
}

/// The turns from the loudspeaker at `degrees` to the next one, clockwise (`way` 1) or the other way (-1).
double gapFrom(const Layout& layout, double degrees, int way) {
  double gap = 360;
  for (const std::optional<double>& other : layout) {
    if (other && *other != degrees) gap = std::min(gap, std::fmod(way * (*other - degrees) + 360, 360));
  }
  return gap / 360;
}

Value fractionOf(Value turns) { return turns - floor(turns); }

/// Where the sound is, from arguments that may be anything.
struct Source {
  explicit Source(const Call& call) : distance(clamp(call[3], 0, 1e6)) {
    const auto turnsOf = [](Value radians) {
      const Value turns = select(isFinite(radians), radians, 0) * (0.5 / pi);
      return turns - round(turns);
    };
    const auto cosine = [](Value turns) { return sineOfTurns(0.25 - abs(turns - round(turns))); };
    const Value heading = turnsOf(call[1]), horizontal = cosine(turnsOf(call[2]));
    azimuth = select(horizontal < 0, heading + 0.5, heading);  // Over the top is the other side.
    flatness = min(horizontal * horizontal, 1);
    right = cosine(heading - 0.25) * horizontal;
    behind = max(-cosine(heading) * horizontal, 0);
  }

  Value distance;
  Value azimuth;        ///< In turns.
  Value flatness;       ///< 1 in the listener's plane, 0 overhead.
  Value right, behind;  ///< Parts of the unit vector towards it.
};

/// A loudspeaker's share of the power. The two around the source divide it, and height spreads it over all.
Value powerOf(const Layout& layout, double degrees, const Source& source) {
  if (layout.size() == 1) return source.distance.builder().number(1);
  if (layout.size() == 2) return 0.5 + source.right * std::copysign(kStereoWidth / 2, degrees);
  const Value clockwise = fractionOf(source.azimuth - degrees / 360);
  const Value away =
      min(clockwise / gapFrom(layout, degrees, 1), (1 - clockwise) / gapFrom(layout, degrees, -1));
  const Value near = sineOfTurns(max(1 - away, 0) * 0.25);
  const auto speakers = std::ranges::count_if(layout, [](const auto& other) { return other.has_value(); });
  return source.flatness * near * near + (1 - source.flatness) / speakers;
}

enum Cue : size_t { Brightness, LeftDelay, RightDelay, FirstGain };

std::vector<Value> cuesOf(const Call& call, const Layout& layout) {
  const Source source(call);
  const Value timeConstant =
      (source.behind * kBehindSeconds + source.distance * kAirSecondsPerMetre) * call.sampleRate();
  const Value lead = source.right * (kEarSeconds * call.sampleRate());
  std::vector<Value> cues{1 / (1 + timeConstant), 1 + max(lead, 0), 1 + max(-lead, 0)};
  for (const std::optional<double>& degrees : layout) {
    cues.push_back(degrees ? sqrt(powerOf(layout, *degrees, source)) / max(source.distance, 1)
                           : call.builder().number(0));
  }
  return cues;
}

}  // namespace

std::vector<Value> spatialize(const Call& call) {
  const Layout layout = layoutOf(call.environment().module().outputChannels);
  const History history(call, "line");
  call.once("allocate", [&] {
    history.reset(call.builder().integer(std::lround(kEarSeconds * call.sampleRate()) + 2 + kTapMargin));
  });
  const std::vector<Value> cues =
      glide(call, kLag, FirstGain + layout.size(), [&] { return cuesOf(call, layout); });

  const Variable filtered = call.state("filtered", Type::Float);
  const Value middle = filtered.get();  // One sample late, as the near side is.
  filtered.set(middle + (call[0] - middle) * cues[Brightness]);
  const Value newest = history.advance();
  writeBuffer(call, history.data(), newest, filtered.get());
  const Value left = tapSmoothly(call, history, cues[LeftDelay]),
              right = tapSmoothly(call, history, cues[RightDelay]);

  std::vector<Value> channels;
  for (size_t channel = 0; channel < layout.size(); ++channel) {
    const double degrees = layout[channel].value_or(0);
    const bool isMiddle = degrees == 0 || std::abs(degrees) == 180;
    channels.push_back((isMiddle ? middle : degrees < 0 ? left : right) * cues[FirstGain + channel]);
  }
  return channels;
}

}  // namespace saol::library
