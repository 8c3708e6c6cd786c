#include "runtime/dsp/speed_changer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

namespace saol {
namespace {

constexpr uint32_t kLowestPitch = 50, kHighestPitch = 200;
/// In longest periods: one behind the position, two ahead, and one so that the input is seldom moved.
constexpr size_t kInputPeriods = 4;

size_t periodOf(uint32_t sampleRate, uint32_t pitch) { return std::max(sampleRate / pitch, 1U); }

/// In a fixed order that leaves the compiler free to use vectors.
float meanSquaredDifference(const float* a, const float* b, size_t count) {
  std::array<float, 16> sums{};
  size_t done = 0;
  for (; done + sums.size() <= count; done += sums.size()) {
    for (size_t way = 0; way < sums.size(); ++way) {
      const float difference = a[done + way] - b[done + way];
      sums[way] += difference * difference;
    }
  }
  float sum = std::accumulate(sums.begin(), sums.end(), 0.0F);
  for (; done < count; ++done) sum += (a[done] - b[done]) * (a[done] - b[done]);
  return sum / static_cast<float>(count);
}

}  // namespace

size_t SpeedChanger::workspaceSize(uint32_t sampleRate, uint32_t channels) {
  return (1 + kInputPeriods) * periodOf(sampleRate, kLowestPitch) * channels;
}

SpeedChanger::SpeedChanger(uint32_t sampleRate, uint32_t channels, std::span<float> workspace) noexcept
    : channels_(channels),
      shortestPeriod_(periodOf(sampleRate, kHighestPitch)),
      longestPeriod_(periodOf(sampleRate, kLowestPitch)),
      outgoing_(workspace.first(longestPeriod_ * channels)),
      input_(workspace.subspan(outgoing_.size())) {}

void SpeedChanger::setSpeed(double speed) noexcept {
  if (!std::isnan(speed)) speed_ = std::clamp(speed, kMinSpeed, kMaxSpeed);
}

size_t SpeedChanger::pull(Source& source, float* out, size_t frames) noexcept {
  size_t done = 0;
  while (done < frames) {
    if (faded_ == fadeLength_ && framesToSplice() == 0) splice(source);
    const bool isFading = faded_ < fadeLength_;
    const size_t run =
        isFading ? fadeLength_ - faded_ : std::clamp<size_t>(framesToSplice(), 1, longestPeriod_);
    const size_t count = readAhead(source, std::min(run, frames - done));
    if (count == 0) break;

    std::copy_n(at(position_), count * channels_, out + done * channels_);
    if (isFading) crossFade(out + done * channels_, count);
    position_ += count;
    lag_ += (speed_ - 1) * static_cast<double>(count);
    done += count;
  }
  std::fill(out + done * channels_, out + frames * channels_, 0.0F);
  return done;
}

size_t SpeedChanger::readAhead(Source& source, size_t frames) noexcept {
  if (position_ + frames > filled_ && !inputEnded_) {
    if (position_ + frames > kInputPeriods * longestPeriod_) {
      const size_t spent = position_ - longestPeriod_;
      std::copy(at(spent), at(filled_), at(0));
      position_ -= spent;
      filled_ -= spent;
    }
    const size_t wanted = position_ + frames - filled_, got = source.read(at(filled_), wanted);
    inputEnded_ = got < wanted;
    filled_ += got;
  }
  return std::min(frames, filled_ - position_);
}

void SpeedChanger::skip(Source& source, size_t frames) noexcept {
  while (const size_t count = readAhead(source, std::min(frames, longestPeriod_))) {
    position_ += count;
    frames -= count;
  }
}

/// The length at which two adjacent blocks differ least. They start at the position, or meet there.
size_t SpeedChanger::findPeriod(size_t longest, bool lookBack) const noexcept {
  size_t best = shortestPeriod_;
  float least = std::numeric_limits<float>::infinity();
  for (size_t period = shortestPeriod_; period <= longest; ++period) {
    const float* other = at(lookBack ? position_ - period : position_ + period);
    if (const float difference = meanSquaredDifference(at(position_), other, period * channels_);
        difference < least) {
      least = difference;
      best = period;
    }
  }
  return best;
}

/// A splice is due at half a middling period, so that the lag swings around 0.
size_t SpeedChanger::framesToSplice() const noexcept {
  const auto far = static_cast<double>(longestPeriod_);
  if (speed_ == 1) return longestPeriod_;
  const double due = std::copysign(static_cast<double>(shortestPeriod_ + longestPeriod_) / 4, speed_ - 1);
  return static_cast<size_t>(std::clamp(std::ceil((due - lag_) / (speed_ - 1)), 0.0, far));
}

void SpeedChanger::splice(Source& source) noexcept {
  const bool repeats = speed_ < 1;
  const size_t ahead = readAhead(source, 2 * longestPeriod_);
  if (repeats && position_ < longestPeriod_ && !inputEnded_)
    return;  // Too little has passed to tell the pitch.
  const size_t longest = std::min(longestPeriod_, repeats ? std::min(ahead, position_) : ahead / 2);
  if (longest < shortestPeriod_) return;

  const size_t period = findPeriod(longest, repeats);
  std::copy_n(at(position_), period * channels_, outgoing_.begin());
  fadeLength_ = period;
  faded_ = 0;
  const auto length = static_cast<double>(period);
  if (repeats) {
    position_ -= period;
    lag_ += length;
  } else {
    // Above double speed, one period for each cross-fade is not enough.
    const double periods = std::max(1.0, std::floor(lag_ / length + (speed_ - 1) / 2));
    skip(source, static_cast<size_t>(periods) * period);
    lag_ -= periods * length;
  }
}

void SpeedChanger::crossFade(float* out, size_t frames) noexcept {
  for (size_t frame = 0; frame < frames; ++frame, ++faded_) {
    const float share = (static_cast<float>(faded_) + 0.5F) / static_cast<float>(fadeLength_);
    for (size_t channel = 0; channel < channels_; ++channel, ++out) {
      *out = std::lerp(outgoing_[faded_ * channels_ + channel], *out, share);
    }
  }
}

}  // namespace saol
