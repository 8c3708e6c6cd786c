#include "sasbf/synth/effects.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "sasbf/voice/units.h"

namespace saol::sasbf {
namespace {

constexpr float kInaudible = 1e-5F;

constexpr float kDecaySeconds = 1.8F;        ///< To -60 dB, at low frequencies.
constexpr float kBrightDecaySeconds = 0.9F;  ///< The same at kBrightHertz.
constexpr float kBrightHertz = 5000;
constexpr float kDiffusion = 0.65F;
constexpr float kReverbLevel = 0.1F;
// Primes at 44.1 kHz, so that their echoes seldom coincide.
constexpr std::array<size_t, 4> kDiffuserFrames = {149, 211, 347, 523};
constexpr std::array<size_t, 16> kLineFrames = {887,  2903, 1319, 2113, 1049, 3449, 1559, 2477,
                                                1949, 967,  3163, 1433, 2297, 1201, 2683, 1759};
// Signs that follow no row of the Hadamard matrix; the two sides are orthogonal.
constexpr uint16_t kInputSigns = 0x7888;
constexpr uint16_t kLeftSigns = 0x1E44;
constexpr uint16_t kRightSigns = kLeftSigns ^ 0x6996;

constexpr float kChorusLevel = 0.5F;
constexpr float kMaxChorusSeconds = 0.04F;

size_t atRate(size_t frames, uint32_t sampleRate) { return frames * sampleRate / 44100; }
float signOf(uint16_t signs, size_t line) { return signs >> line & 1 ? -1 : 1; }

/// The gain of one pass through a delay, for a tail that takes `decaySeconds` to fall by 60 dB.
float passGain(float delaySeconds, float decaySeconds) {
  return gainOfAttenuation(600 * delaySeconds / decaySeconds);
}

/// The cutoff, in absolute cents, at which a critically damped low-pass has this gain at kBrightHertz.
float cutoffFor(double gain, double sampleRate) {
  const double radiansPerHertz = std::numbers::pi / sampleRate;
  const double bright = std::tan(radiansPerHertz * std::min<double>(kBrightHertz, 0.4 * sampleRate));
  const double hertz = std::atan(bright / std::sqrt(1 / gain - 1)) / radiansPerHertz;
  return static_cast<float>(std::round(6900 + 1200 * std::log2(hertz / 440)));
}

/// Four frames, which fill a register of any processor.
using Quad = float __attribute__((vector_size(4 * sizeof(float))));
using Quads = std::array<Quad, kLanes>;

Quad quadAt(const float* frames) { return Quad{frames[0], frames[1], frames[2], frames[3]}; }
void store(float* frames, Quad quad) { std::memcpy(frames, &quad, sizeof quad); }

/// The Hadamard transform, which multiplies amplitudes by the square root of the number of lines.
void scatter(Quads& lines) {
#pragma GCC unroll 4
  for (size_t half = 1; half < kLanes; half *= 2) {
#pragma GCC unroll 16
    for (size_t line = 0; line < kLanes; ++line) {
      if (line & half) continue;
      const Quad other = lines[line + half];
      lines[line + half] = lines[line] - other;
      lines[line] += other;
    }
  }
}

void addScaled(const Block& block, float gain, float* out) {
  for (size_t frame = 0; frame < kBlockFrames; ++frame) out[frame] += gain * block[frame];
}

}  // namespace

BlockDelay::BlockDelay(size_t frames) : samples_(std::max(frames, kBlockFrames + frames % 16)) {}

void BlockDelay::read(Block& out) const {
  const size_t first = frames() - next_;
  if (first >= kBlockFrames) {
    std::memcpy(out.data(), &samples_[next_], sizeof out);
    return;
  }
  std::copy_n(samples_.data() + next_, first, out.data());
  std::copy_n(samples_.data(), kBlockFrames - first, out.data() + first);
}

void BlockDelay::write(const Block& in) {
  const size_t first = frames() - next_;
  if (first > kBlockFrames) {
    std::memcpy(&samples_[next_], in.data(), sizeof in);
    next_ += kBlockFrames;
    return;
  }
  std::copy_n(in.data(), first, samples_.data() + next_);
  std::copy_n(in.data() + first, kBlockFrames - first, samples_.data());
  next_ = kBlockFrames - first;
}

void Activity::hear(const float* block) {
  if (std::any_of(block, block + kBlockFrames, [](float sample) { return std::abs(sample) > kInaudible; })) {
    framesLeft_ = holdFrames_;
  }
}

Reverb::Reverb(uint32_t sampleRate) : activity_(sampleRate / 5 + 2 * kBlockFrames) {
  const auto rate = static_cast<float>(sampleRate);
  dampers_.nyquist = rate / 2;
  for (size_t i = 0; i < diffusers_.size(); ++i)
    diffusers_[i] = BlockDelay(atRate(kDiffuserFrames[i], sampleRate));
  for (size_t line = 0; line < kLanes; ++line) {
    delays_[line] = BlockDelay(atRate(kLineFrames[line], sampleRate));
    const float seconds = static_cast<float>(delays_[line].frames()) / rate;
    const float gain = passGain(seconds, kDecaySeconds);
    gains_[line] = gain / std::sqrt(float{kLanes});
    dampers_.fromCutoff[line] = dampers_.toCutoff[line] =
        cutoffFor(passGain(seconds, kBrightDecaySeconds) / gain, rate);
    dampers_.damping[line] = 2;
  }
}

Block Reverb::diffuse(const float* send) {
  // The offset keeps the allpasses out of the denormals.
  Block sound;
  std::transform(send, send + kBlockFrames, sound.begin(), [](float sample) { return sample + 1e-20F; });
  for (BlockDelay& diffuser : diffusers_) {
    Block delayed;
    diffuser.read(delayed);
    addScaled(delayed, kDiffusion, sound.data());
    diffuser.write(sound);
    addScaled(sound, -kDiffusion, delayed.data());
    sound = delayed;
  }
  return sound;
}

void Reverb::process(const float* send, float* left, float* right) {
  activity_.hear(send);
  if (isIdle()) return;
  const Block input = diffuse(send);
  alignas(64) std::array<Block, kLanes> lines;
  for (size_t line = 0; line < kLanes; ++line) delays_[line].read(lines[line]);
  availableKernels().front().filter(dampers_, lines.data());
  Block wetLeft;
  for (size_t frame = 0; frame < kBlockFrames; frame += 4) {
    Quads quads;
    Quad toLeft{};
    Quad toRight{};
#pragma GCC unroll 16
    for (size_t line = 0; line < kLanes; ++line) {
      const Quad delayed = quadAt(&lines[line][frame]);
      toLeft += signOf(kLeftSigns, line) * delayed;
      toRight += signOf(kRightSigns, line) * delayed;
      quads[line] = gains_[line] * delayed;
    }
    scatter(quads);
    const Quad fresh = kReverbLevel * quadAt(&input[frame]);
#pragma GCC unroll 16
    for (size_t line = 0; line < kLanes; ++line) {
      store(&lines[line][frame], quads[line] + signOf(kInputSigns, line) * fresh);
    }
    store(&wetLeft[frame], toLeft);
    store(left + frame, quadAt(left + frame) + toLeft);
    store(right + frame, quadAt(right + frame) + toRight);
  }
  for (size_t line = 0; line < kLanes; ++line) delays_[line].write(lines[line]);
  activity_.endBlock();
  activity_.hear(wetLeft.data());
}

float Chorus::Tap::delay() const { return centre + depth * quarterSine(4 * std::abs(phase - 0.5F) - 1); }

Chorus::Chorus(uint32_t sampleRate)
    : ringSize_(std::bit_ceil(static_cast<size_t>(kMaxChorusSeconds * static_cast<float>(sampleRate)) +
                              2 * kBlockFrames)),
      history_(2 * ringSize_),
      activity_(ringSize_) {
  const auto rate = static_cast<float>(sampleRate);
  const auto tap = [&](float milliseconds, float hertz, float phase) {
    return Tap{milliseconds * rate / 1000, 0.0018F * rate, phase, hertz * kBlockFrames / rate};
  };
  taps_ = {tap(11, 0.41F, 0), tap(13, 0.47F, 0.5F), tap(19, 0.59F, 0.25F), tap(17, 0.53F, 0.75F)};
}

void Chorus::addTap(Tap& tap, float* out) const {
  const float from = tap.delay();
  tap.phase += tap.step;
  tap.phase -= std::floor(tap.phase);
  const float to = tap.delay();
  // The delay moves by less than a frame in a block, so three fixed taps hold the two that it lies between.
  const float whole = std::floor(std::min(from, to));
  const float* oldest = &history_[(next_ - static_cast<size_t>(whole) - 2) & (ringSize_ - 1)];
  const float slope = (to - from) / kBlockFrames;
  for (int frame = 0; frame < static_cast<int>(kBlockFrames); ++frame) {
    const float fromMiddle = (from - whole - 1) + slope * static_cast<float>(frame);
    const float middle = oldest[frame + 1];
    out[frame] += kChorusLevel * (middle + (oldest[frame] - middle) * std::max(fromMiddle, 0.0F) +
                                  (oldest[frame + 2] - middle) * std::max(-fromMiddle, 0.0F));
  }
}

void Chorus::process(const float* send, float* left, float* right) {
  activity_.hear(send);
  if (isIdle()) return;
  std::copy_n(send, kBlockFrames, &history_[next_]);
  std::copy_n(send, kBlockFrames, &history_[next_ + ringSize_]);
  for (size_t i = 0; i < taps_.size(); ++i) addTap(taps_[i], i % 2 == 0 ? left : right);
  next_ = (next_ + kBlockFrames) % ringSize_;
  activity_.endBlock();
}

}  // namespace saol::sasbf
