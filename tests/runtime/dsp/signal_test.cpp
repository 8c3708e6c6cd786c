// The FFT, the speed changer and the reverb.

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <random>

#include "runtime/dsp/fft.h"
#include "runtime/dsp/reverb.h"
#include "runtime/dsp/speed_changer.h"

namespace saol {
namespace {

using std::numbers::pi;
using Floats = std::vector<float>;

Floats noise(size_t size, unsigned seed) {
  std::mt19937 random(seed);
  Floats samples(size);
  for (float& sample : samples) sample = std::uniform_real_distribution<float>(-1, 1)(random);
  return samples;
}

double energyOf(std::span<const float> samples) {
  return std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0);
}

std::complex<double> binOf(const Floats& re, const Floats& im, size_t bin, int sign) {
  const auto size = static_cast<double>(re.size());
  std::complex<double> sum;
  for (size_t n = 0; n < re.size(); ++n) {
    sum += std::complex<double>(re[n], im[n]) *
           std::polar(1.0, sign * 2 * pi * static_cast<double>(n * bin) / size);
  }
  return sum / std::sqrt(size);
}

TEST(RealFft, IsTheDftAtAnySize) {
  for (const size_t size : {1, 2, 3, 8, 16, 17, 32, 64, 96, 128, 256, 512, 1000, 1024, 4096, 8191, 8192}) {
    Floats workspace(RealFft::workspaceSize(size));
    RealFft fft(size, workspace);
    const Floats a = noise(size, 1), b = noise(size, 2), zeros(size);
    Floats re(size), im(size);
    std::ranges::copy(a, fft.signal().begin());
    fft.forward(re.data(), im.data());
    fft.inverse(a.data(), b.data());
    for (size_t bin = 0; bin < size; bin += size / 128 | 1) {
      ASSERT_LT(std::abs(binOf(a, zeros, bin, -1) - std::complex<double>(re[bin], im[bin])), 1e-6)
          << size << " " << bin;
      ASSERT_NEAR(fft.signal()[bin], binOf(a, b, bin, 1).real(), 1e-6) << size << " " << bin;
    }
  }
}

class Recording final : public SpeedChanger::Source {
 public:
  explicit Recording(std::span<const float> stereo) : rest_(stereo) {}
  size_t read(float* samples, size_t frames) noexcept override {
    const auto part = rest_.first(std::min(2 * frames, rest_.size()));
    std::ranges::copy(part, samples);
    rest_ = rest_.subspan(part.size());
    return part.size() / 2;
  }

 private:
  std::span<const float> rest_;
};

constexpr uint32_t kSpeechRate = 8000;

Floats changeSpeed(const Floats& stereo, double speed) {
  Floats workspace(SpeedChanger::workspaceSize(kSpeechRate, 2)), result, block(2 * 37);
  SpeedChanger changer(kSpeechRate, 2, workspace);
  changer.setSpeed(speed);
  Recording source(stereo);
  while (const size_t frames = changer.pull(source, block.data(), block.size() / 2)) {
    result.insert(result.end(), block.data(), block.data() + 2 * frames);
  }
  return result;
}

TEST(SpeedChanger, PassesItsInputAtSpeedOne) {
  const Floats input = noise(5000, 1);
  EXPECT_EQ(changeSpeed(input, 1), input);
}

TEST(SpeedChanger, ChangesTheLengthAndKeepsTheWave) {
  // A period of 50 frames, so that a splice at a whole period leaves no trace.
  const auto wave = [](size_t sample) {
    const size_t frame = sample / 2;
    return static_cast<float>(std::sin(2 * pi * static_cast<double>(frame * (1 + sample % 2) % 50) / 50));
  };
  Floats input(2 * size_t{kSpeechRate});
  for (size_t sample = 0; sample < input.size(); ++sample) input[sample] = wave(sample);
  for (const double speed : {0.2, 0.5, 0.9, 1.1, 2.0, 3.5, 10.0}) {
    const Floats output = changeSpeed(input, speed);
    const double seconds = static_cast<double>(output.size()) / 2 / kSpeechRate;
    EXPECT_NEAR(seconds, 1 / speed, 0.02 / std::min(speed, 1.0)) << speed;
    for (size_t sample = 0; sample < output.size(); ++sample)
      ASSERT_NEAR(output[sample], wave(sample), 1e-5) << speed;
  }
}

TEST(SpeedChanger, EndsWithAnyInputAtAnySpeed) {
  for (const size_t frames : {0, 1, 39, 100, 333}) {
    for (const double speed : {0.0, 0.01, 1e30}) {
      EXPECT_LE(changeSpeed(noise(2 * frames, 1), speed).size(),
                2.0 * static_cast<double>(frames) / SpeedChanger::kMinSpeed);
    }
  }
}

using Bands = std::vector<Reverb::Band>;
constexpr uint32_t kRate = 48000;

Floats reverberate(Floats samples, const Bands& bands, double seconds, uint32_t rate = kRate) {
  Floats workspace(Reverb::workspaceSize(rate));
  Reverb reverb(rate, bands, workspace);
  const size_t block = reverbBlock(rate);
  samples.resize(static_cast<size_t>(seconds * rate) / block * block);
  for (size_t at = 0; at < samples.size(); at += block) reverb.process(&samples[at]);
  return samples;
}

/// Twelve cycles under a Hann window, which are about a sixth of an octave wide.
Floats burst(double frequency) {
  Floats samples(static_cast<size_t>(12 * kRate / frequency));
  for (size_t n = 0; n < samples.size(); ++n) {
    const double angle = 2 * pi * frequency * static_cast<double>(n) / kRate;
    samples[n] = static_cast<float>(std::sin(angle) * (1 - std::cos(angle / 12)));
  }
  return samples;
}

/// T30 of ISO 3382: twice the time in which the remaining energy falls from -5 to -35 dB.
double decayTime(const Floats& response, uint32_t rate = kRate) {
  const double total = energyOf(response);
  double remaining = total, samples = 0;
  for (const float sample : response) {
    samples += remaining < total * std::pow(10, -0.5) && remaining > total * std::pow(10, -3.5);
    remaining -= double{sample} * sample;
  }
  return 2 * samples / rate;
}

TEST(Reverb, DecaysInItsTimeAtAnyRate) {
  for (const uint32_t rate : {4000, 44100, 96000}) {
    for (const float seconds : {0.5F, 1.0F, 4.0F}) {
      const Floats response = reverberate({1}, {{Reverb::kFullRange, seconds}}, seconds + 0.2, rate);
      EXPECT_NEAR(decayTime(response, rate) / seconds, 1, 0.05) << rate << " Hz, " << seconds << " s";
    }
  }
}

TEST(Reverb, DecaysInTheTimeOfEachBand) {
  const std::vector<Bands> rooms{
      {{4000, 2}},
      {{3000, 0.6F}, {250, 1.2F}},
      {{200, 1}, {1000, 3}, {8000, 0.8F}},
      {{125, 2.4F}, {250, 2.2F}, {500, 2}, {1000, 1.9F}, {2000, 1.6F}, {4000, 1.2F}, {8000, 0.8F}}};
  for (const Bands& bands : rooms) {
    for (const auto [frequency, seconds] : bands) {
      EXPECT_NEAR(decayTime(reverberate(burst(frequency), bands, seconds + 0.3)) / seconds, 1, 0.1)
          << frequency;
    }
  }
}

TEST(Reverb, IsWetOnlyAndAboutAsLoudAsSfronts) {
  const Floats response = reverberate({1}, {{Reverb::kFullRange, 1}}, 1.5);
  EXPECT_EQ(energyOf(std::span(response).first(kRate / 50)), 0);
  EXPECT_NEAR(10 * std::log10(energyOf(response)), -1.4, 0.5);
}

TEST(Reverb, ItsEchoesSoonAreAsDenseAsNoise) {
  // Abel and Huang's measure: in Gaussian noise, 31.7% of the samples lie beyond the standard deviation.
  const Floats response = reverberate({1}, {{Reverb::kFullRange, 2}}, 0.5);
  for (const double seconds : {0.15, 0.25, 0.4}) {
    const auto window = std::span(response).subspan(static_cast<size_t>(seconds * kRate), kRate / 50);
    const double deviation = std::sqrt(energyOf(window) / static_cast<double>(window.size()));
    const auto beyond =
        std::ranges::count_if(window, [&](float sample) { return std::abs(sample) > deviation; });
    EXPECT_GT(static_cast<double>(beyond) / static_cast<double>(window.size()) / 0.317, 0.85) << seconds;
  }
}

TEST(Reverb, NeverGrowsWhateverItsBands) {
  std::mt19937 random(1);
  const auto any = [&](const Floats& choices) { return choices[random() % choices.size()]; };
  for (int room = 0; room < 100; ++room) {
    Bands bands(1 + random() % 9);
    for (auto& band : bands)
      band = {any({0, 30, 500, 501, 1000, 3999, INFINITY}), any({0, 0.05F, 1, INFINITY})};
    const Floats response = reverberate({1}, bands, 6, 8000);
    EXPECT_LE(energyOf(std::span(response).last(16000)), 2 * energyOf(std::span(response).first(16000)))
        << room;
  }
}

}  // namespace
}  // namespace saol
