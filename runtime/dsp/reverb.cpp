#include "runtime/dsp/reverb.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace saol {
namespace {

using std::numbers::sqrt2;

constexpr std::array kAllpassSeconds{0.0017, 0.0029, 0.0047, 0.0073};
constexpr std::array kLineSeconds{0.0233, 0.0277, 0.0319, 0.0371, 0.0427, 0.0493, 0.0569, 0.0653};

constexpr double kDiffusion = 0.7;
/// Gives the level of sfront's reverb, against which existing pieces were mixed.
constexpr float kOutputGain = 0.19F;
constexpr float kMaxDecay = 1000;
constexpr float kLowestFrequency = 20;
/// A line that loses more than this many dB is as good as cut.
constexpr double kGreatestLoss = 90;
/// As a ratio of powers. A deeper shelf magnifies rounding errors until the network rings for ever.
constexpr double kMaxShelfDepth = 1e-3;

/// A prime, so that the echoes of different lines seldom meet, and no shorter than a vector.
size_t delayOf(double seconds, uint32_t sampleRate) {
  const auto isPrime = [](size_t number) {
    for (size_t divisor = 2; divisor * divisor <= number; ++divisor) {
      if (number % divisor == 0) return false;
    }
    return true;
  };
  size_t delay = std::max(static_cast<size_t>(seconds * sampleRate), Float8::kSize);
  while (!isPrime(delay)) ++delay;
  return delay;
}

size_t bufferOf(size_t delay, size_t block) { return 2 * delay + 4 * block; }

/// In dB, for each trip through a delay.
double lossOf(double delaySeconds, double decaySeconds) {
  return decaySeconds > 0 ? std::min(60 * delaySeconds / decaySeconds, kGreatestLoss) : kGreatestLoss;
}

double powerAfter(double loss) { return std::exp(-loss * std::numbers::ln10 / 10); }

double prewarp(double frequency, double sampleRate) {
  return std::tan(std::numbers::pi * std::min(frequency / sampleRate, 0.49));
}

/// The damping of one line: a level for each band, joined by shelves midway between the bands. With the poles
/// placed as here, no frequency gains more than the highest level does, so any times give a stable network.
class Damping {
 public:
  Damping(std::span<const double> frequencies, std::span<const double> losses) : frequencies_(frequencies) {
    // Neighbouring bands leak into each other. The levels make up for that, within bounds.
    constexpr int kRounds = 24;
    std::array<double, kMaxReverbBands> chosen{};
    std::ranges::copy(losses, chosen.begin());
    for (int round = 0; round < kRounds; ++round) {
      std::transform(chosen.begin(), chosen.begin() + std::ssize(losses), powers_.begin(), powerAfter);
      highest_ = *std::ranges::max_element(powers_);
      for (double& power : powers_) power = std::max(power, highest_ * kMaxShelfDepth);
      for (size_t band = 0; band < losses.size(); ++band) {
        const double shortfall = losses[band] + 10 * std::log10(powerAt(frequencies[band]));
        chosen[band] = std::clamp(chosen[band] + shortfall / 2, losses[band] / 2, losses[band] * 2);
      }
    }
  }

  double lowGain() const { return std::sqrt(powers_[0]); }
  double pole(size_t shelf) const { return midway(shelf) / std::sqrt(std::sqrt(powers_[shelf] / highest_)); }
  double step(size_t shelf) const { return std::sqrt(powers_[shelf + 1] / powers_[shelf]); }

 private:
  double midway(size_t shelf) const { return std::sqrt(frequencies_[shelf] * frequencies_[shelf + 1]); }

  double powerAt(double frequency) const {
    double power = powers_[0];
    for (size_t shelf = 0; shelf + 1 < frequencies_.size(); ++shelf) {
      const double ratio = frequency * frequency / (frequencies_[shelf] * frequencies_[shelf + 1]);
      power *= (highest_ + ratio * ratio * powers_[shelf + 1]) / (highest_ + ratio * ratio * powers_[shelf]);
    }
    return power;
  }

  std::span<const double> frequencies_;
  std::array<double, kMaxReverbBands> powers_{};
  double highest_ = 0;
};

/// Each sum has the power of all eight inputs.
SAOL_INLINE inline Matrix8 hadamard(const Matrix8& x) {
  const auto stage = [](const Matrix8& v) SAOL_INLINE {
    return Matrix8{v[0] + v[1], v[2] + v[3], v[4] + v[5], v[6] + v[7],
                   v[0] - v[1], v[2] - v[3], v[4] - v[5], v[6] - v[7]};
  };
  return stage(stage(stage(x)));
}

}  // namespace

void Reverb::Line::advance(size_t frames) {
  oldest += frames;
  if (oldest + delay + frames <= end) return;
  std::copy_n(oldest, delay, begin);
  oldest = begin;
}

void Reverb::Filters::setShelf(size_t lane, double pole, double highGain) {
  const double scale = 1 / (1 + pole * (pole + sqrt2));
  a1.lanes[lane] = static_cast<float>(2 * scale - 1);
  a2.lanes[lane] = static_cast<float>(2 * scale * pole);
  a3.lanes[lane] = static_cast<float>(2 * scale * pole * pole);
  // The mix of the high-pass, band-pass and low-pass outputs, in terms of the state before a step.
  const double bandGain = sqrt2 * std::sqrt(highGain);
  ofError.lanes[lane] = static_cast<float>(scale * (highGain + pole * (bandGain + pole)));
  ofFirst.lanes[lane] = static_cast<float>(scale * (bandGain + pole - highGain * (sqrt2 + pole)));
}

SAOL_INLINE inline Matrix8 Reverb::Filters::apply(const Matrix8& frames) {
  Matrix8 result;
  Float8 first = s1, second = s2;
  SAOL_UNROLL
  for (size_t frame = 0; frame < frames.size(); ++frame) {
    const Float8 error = frames[frame] - second;
    const Float8 nextFirst = a1 * first + a2 * error, nextSecond = second + a2 * first + a3 * error;
    result[frame] = second + ofFirst * first + ofError * error;
    first = nextFirst;
    second = nextSecond;
  }
  s1 = first;
  s2 = second;
  return result;
}

size_t Reverb::workspaceSize(uint32_t sampleRate) {
  size_t floats = 0;
  for (const auto lengths :
       {std::span<const double>(kAllpassSeconds), std::span<const double>(kLineSeconds)}) {
    for (const double seconds : lengths)
      floats += bufferOf(delayOf(seconds, sampleRate), reverbBlock(sampleRate));
  }
  return floats;
}

Reverb::Reverb(uint32_t sampleRate, std::span<const Band> bands, std::span<float> workspace) noexcept
    : block_(reverbBlock(sampleRate)) {
  float* next = workspace.data();
  const auto makeLine = [&](double seconds) {
    const size_t delay = delayOf(seconds, sampleRate);
    float* begin = std::exchange(next, next + bufferOf(delay, block_));
    return Line{.begin = begin, .end = next, .oldest = begin, .delay = delay};
  };
  std::ranges::transform(kAllpassSeconds, allpasses_.begin(), makeLine);
  std::ranges::transform(kLineSeconds, lines_.begin(), makeLine);

  // An allpass rings too, and must be done in half the shortest time.
  const double shortest = std::ranges::min(bands, {}, &Band::seconds).seconds;
  for (Line& allpass : allpasses_) {
    const double loss = lossOf(static_cast<double>(allpass.delay) / sampleRate, shortest / 2);
    allpass.gain = static_cast<float>(std::min(kDiffusion, std::sqrt(powerAfter(loss))));
  }
  designDamping(bands, sampleRate);

  // As in sfront, each band adds all that lies below its frequency to the output.
  if (bands.size() == 1 && bands[0].frequency == kFullRange) return;
  toneCount_ = (bands.size() + Float8::kSize - 1) / Float8::kSize;
  for (size_t band = 0; band < bands.size(); ++band) {
    const double cutoff = prewarp(std::max(bands[band].frequency, kLowestFrequency), sampleRate);
    tones_[band / Float8::kSize].setShelf(band % Float8::kSize, cutoff, 0);
  }
}

void Reverb::designDamping(std::span<const Band> bands, double sampleRate) {
  std::array<Band, kMaxReverbBands> sorted{};
  std::ranges::partial_sort_copy(bands, sorted, {}, &Band::frequency, &Band::frequency);
  shelfCount_ = bands.size() - 1;
  for (size_t lane = 0; lane < kLines; ++lane) {
    std::array<double, kMaxReverbBands> frequencies{}, losses{};
    for (size_t band = 0; band < bands.size(); ++band) {
      frequencies[band] = prewarp(std::max(sorted[band].frequency, kLowestFrequency), sampleRate);
      losses[band] = lossOf(static_cast<double>(lines_[lane].delay) / sampleRate,
                            std::min(sorted[band].seconds, kMaxDecay));
    }
    const Damping damping(std::span(frequencies).first(bands.size()), std::span(losses).first(bands.size()));
    lines_[lane].gain = static_cast<float>(damping.lowGain() / std::sqrt(kLines));
    for (size_t shelf = 0; shelf < shelfCount_; ++shelf) {
      shelves_[shelf].setShelf(lane, damping.pole(shelf), damping.step(shelf));
    }
  }
}

SAOL_INLINE inline void Reverb::diffuse(float* block) {
  const std::array allpasses = allpasses_;
  for (size_t at = 0, end = block_; at < end; at += Float8::kSize) {
    Float8 signal = Float8::load(block + at);
    SAOL_UNROLL
    for (const Line& allpass : allpasses) {
      const Float8 delayed = Float8::load(allpass.oldest + at), fed = signal + delayed * allpass.gain;
      fed.store(allpass.oldest + allpass.delay + at);
      signal = delayed - fed * allpass.gain;
    }
    signal.store(block + at);
  }
}

/// A vector holds eight frames of one line, except in the filters, which cannot run along time.
SAOL_INLINE inline void Reverb::circulate(float* block) {
  const std::array lines = lines_;
  for (size_t at = 0, end = block_; at < end; at += Float8::kSize) {
    Matrix8 x;
    SAOL_UNROLL
    for (size_t line = 0; line < kLines; ++line) x[line] = Float8::load(lines[line].oldest + at);
    const Float8 input = Float8::load(block + at);
    (((x[0] - x[1]) + (x[2] + x[3]) - (x[4] + x[5]) + (x[7] - x[6])) * kOutputGain).store(block + at);

    if (shelfCount_ > 0) {
      Matrix8 frames = transposed(x);
      for (Filters& shelves : std::span(shelves_).first(shelfCount_)) frames = shelves.apply(frames);
      x = transposed(frames);
    }
    SAOL_UNROLL
    for (size_t line = 0; line < kLines; ++line) x[line] = x[line] * lines[line].gain;
    x[kLines - 1] = x[kLines - 1] + input;
    x = hadamard(x);
    // Moving on by one line keeps the echoes by two lines in either order from cancelling.
    SAOL_UNROLL
    for (size_t line = 0; line < kLines; ++line)
      x[(line + 1) % kLines].store(lines[line].oldest + lines[line].delay + at);
  }
}

SAOL_INLINE inline void Reverb::shapeTone(float* block) {
  for (size_t at = 0; at < block_; at += Float8::kSize) {
    Matrix8 frames;
    SAOL_UNROLL
    for (size_t frame = 0; frame < frames.size(); ++frame) frames[frame] = Float8::all(block[at + frame]);
    Float8 sum;
    for (Filters& tones : std::span(tones_).first(toneCount_)) {
      SAOL_UNROLL
      for (const Float8& band : transposed(tones.apply(frames))) sum = sum + band;
    }
    sum.store(block + at);
  }
}

void Reverb::process(float* block) noexcept {
  vectorised([this, block]() SAOL_INLINE {
    diffuse(block);
    circulate(block);
    if (toneCount_ > 0) shapeTone(block);
  });
  for (Line& allpass : allpasses_) allpass.advance(block_);
  for (Line& line : lines_) line.advance(block_);
}

}  // namespace saol
