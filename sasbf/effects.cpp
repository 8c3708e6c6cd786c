#include "sasbf/effects.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "sasbf/units.h"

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
constexpr float kLongestChorusSeconds = 0.04F;

size_t atRate(size_t frames, uint32_t sampleRate) { return frames * sampleRate / 44100; }
float signOf(uint16_t signs, size_t line) { return signs >> line & 1 ? -1 : 1; }

/// The gain of one pass through a delay, for a tail that takes `decaySeconds` to fall by 60 dB.
float passGain(float delaySeconds, float decaySeconds) {
  return gainOfAttenuation(600 * delaySeconds / decaySeconds);
}

/// The pole of the one-pole low-pass that has this gain at kBrightHertz.
float poleFor(float gain, float sampleRate) {
  const float halfSine = quarterSine(std::min(2 * kBrightHertz / sampleRate, 1.0F));
  const float b = 1 + 2 * gain * gain * halfSine * halfSine / (1 - gain * gain);
  return b - std::sqrt(b * b - 1);
}

/// The Hadamard transform, which multiplies amplitudes by the square root of the number of lines.
template <size_t Lines>
void scatter(std::array<Block, Lines>& lines) {
  for (size_t half = 1; half < Lines; half *= 2) {
    for (size_t line = 0; line < Lines; ++line) {
      if (line & half) continue;
      for (size_t frame = 0; frame < kBlockFrames; ++frame) {
        const float other = lines[line + half][frame];
        lines[line + half][frame] = lines[line][frame] - other;
        lines[line][frame] += other;
      }
    }
  }
}

void addScaled(const Block& block, float gain, float* out) {
  for (size_t frame = 0; frame < kBlockFrames; ++frame) out[frame] += gain * block[frame];
}

}  // namespace

BlockDelay::BlockDelay(size_t frames) : samples_(std::max(frames, kBlockFrames + frames % 16)) {}

void BlockDelay::read(Block& out) const {
  const size_t first = std::min(kBlockFrames, frames() - next_);
  std::copy_n(samples_.data() + next_, first, out.data());
  std::copy_n(samples_.data(), kBlockFrames - first, out.data() + first);
}

void BlockDelay::write(const Block& in) {
  const size_t first = std::min(kBlockFrames, frames() - next_);
  std::copy_n(in.data(), first, samples_.data() + next_);
  std::copy_n(in.data() + first, kBlockFrames - first, samples_.data());
  next_ = (next_ + kBlockFrames) % frames();
}

void Activity::hear(const float* block) {
  if (std::any_of(block, block + kBlockFrames, [](float sample) { return std::abs(sample) > kInaudible; })) {
    framesLeft_ = patience_;
  }
}

Reverb::Reverb(uint32_t sampleRate) : activity_(sampleRate / 5 + 2 * kBlockFrames) {
  const auto rate = static_cast<float>(sampleRate);
  for (size_t i = 0; i < diffusers_.size(); ++i)
    diffusers_[i] = BlockDelay(atRate(kDiffuserFrames[i], sampleRate));
  for (size_t line = 0; line < kLines; ++line) {
    delays_[line] = BlockDelay(atRate(kLineFrames[line], sampleRate));
    const float seconds = static_cast<float>(delays_[line].frames()) / rate;
    const float gain = passGain(seconds, kDecaySeconds);
    poles_[line] = poleFor(passGain(seconds, kBrightDecaySeconds) / gain, rate);
    gains_[line] = gain * (1 - poles_[line]) / std::sqrt(float{kLines});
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

void Reverb::damp(Lines& lines) {
  std::array<float, kLines> state = damped_;
  for (size_t frame = 0; frame < kBlockFrames; ++frame) {
    for (size_t line = 0; line < kLines; ++line) {
      lines[line][frame] = state[line] = gains_[line] * lines[line][frame] + poles_[line] * state[line];
    }
  }
  damped_ = state;
}

void Reverb::process(const float* send, float* left, float* right) {
  activity_.hear(send);
  if (isIdle()) return;
  const Block input = diffuse(send);
  Lines lines;
  Block wetLeft{};
  Block wetRight{};
  for (size_t line = 0; line < kLines; ++line) {
    delays_[line].read(lines[line]);
    addScaled(lines[line], signOf(kLeftSigns, line), wetLeft.data());
    addScaled(lines[line], signOf(kRightSigns, line), wetRight.data());
  }
  damp(lines);
  scatter(lines);
  for (size_t line = 0; line < kLines; ++line) {
    addScaled(input, signOf(kInputSigns, line) * kReverbLevel, lines[line].data());
    delays_[line].write(lines[line]);
  }
  addScaled(wetLeft, 1, left);
  addScaled(wetRight, 1, right);
  activity_.endBlock();
  activity_.hear(wetLeft.data());
}

float Chorus::Tap::delay() const { return centre + depth * quarterSine(4 * std::abs(phase - 0.5F) - 1); }

Chorus::Chorus(uint32_t sampleRate)
    : history_(std::bit_ceil(static_cast<size_t>(kLongestChorusSeconds * static_cast<float>(sampleRate)) +
                             2 * kBlockFrames)),
      activity_(history_.size()) {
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
  const float slope = (tap.delay() - from) / kBlockFrames;
  const size_t mask = history_.size() - 1;
  for (int frame = 0; frame < static_cast<int>(kBlockFrames); ++frame) {
    const float delay = from + slope * static_cast<float>(frame);
    const auto whole = static_cast<int>(delay);
    const float newer = history_[(next_ + frame - whole) & mask];
    const float older = history_[(next_ + frame - whole - 1) & mask];
    out[frame] += kChorusLevel * (newer + (older - newer) * (delay - static_cast<float>(whole)));
  }
}

void Chorus::process(const float* send, float* left, float* right) {
  activity_.hear(send);
  if (isIdle()) return;
  std::copy_n(send, kBlockFrames, &history_[next_]);
  for (size_t i = 0; i < taps_.size(); ++i) addTap(taps_[i], i % 2 == 0 ? left : right);
  next_ = (next_ + kBlockFrames) % history_.size();
  activity_.endBlock();
}

}  // namespace saol::sasbf
