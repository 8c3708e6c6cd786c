#include "tests/sasbf/player.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "support/diagnostics.h"

namespace saol::sasbf::test {
namespace {

size_t framesOf(double seconds, uint32_t rate = kRate) { return std::lround(seconds * rate); }

}  // namespace

double decibels(double ratio) { return 20 * std::log10(ratio); }

double hertzOf(const Signal& signal) {
  std::vector<double> crossings;
  for (size_t i = 1; i < signal.size(); ++i) {
    if (signal[i - 1] < 0 && signal[i] >= 0) {
      crossings.push_back(static_cast<double>(i) - signal[i] / double{signal[i] - signal[i - 1]});
    }
  }
  if (crossings.size() < 2) return 0;
  return kRate * static_cast<double>(crossings.size() - 1) / (crossings.back() - crossings.front());
}

double rmsOf(const Signal& signal) {
  // Under a window, so that a part of a cycle at either end does not count.
  double sum = 0;
  const auto size = static_cast<double>(signal.size());
  for (size_t i = 0; i < signal.size(); ++i) {
    sum += signal[i] * signal[i] * (1 - std::cos(2 * std::numbers::pi * static_cast<double>(i) / size));
  }
  return std::sqrt(sum / size);
}

double peakOf(const Signal& signal) { return largestDifference(signal, Signal(signal.size())); }

double largestStepOf(const Signal& signal) {
  return largestDifference({signal.begin() + 1, signal.end()}, {signal.begin(), signal.end() - 1});
}

double largestDifference(const Signal& one, const Signal& other) {
  if (one.size() != other.size()) return INFINITY;
  double largest = 0;
  for (size_t i = 0; i < one.size(); ++i) {
    const double difference = std::abs(one[i] - other[i]);
    if (std::isnan(difference)) return INFINITY;
    largest = std::max(largest, difference);
  }
  return largest;
}

Sound Sound::between(double from, double to) const {
  const auto part = [&](const Signal& side) {
    return Signal(&side.at(framesOf(from)), &side.at(framesOf(to) - 1) + 1);
  };
  return {part(left), part(right)};
}

double Sound::at(double seconds) const { return left.at(framesOf(seconds)); }
double Sound::level() const { return decibels(rmsOf(left) * std::numbers::sqrt2); }
double Sound::cents() const { return 1200 * std::log2(hertzOf(left) / kSineHertz); }

LoadedBank load(const Blob& file) {
  const SourceManager sources;
  Diagnostics diagnostics(sources);
  LoadedBank loaded{loadBank({file.begin(), file.end()}, "bank", diagnostics)};
  for (const Diagnostic& diagnostic : diagnostics.all()) loaded.warnings.push_back(diagnostic.text);
  return loaded;
}

std::string refusalOf(const Blob& file) {
  try {
    load(file);
    return {};
  } catch (const InputError& error) {
    return error.what();
  }
}

Player::Player(const Blob& file, SynthesizerOptions options)
    : loaded_(load(file)), synthesizer_(loaded_.bank, options), rate_(options.sampleRate) {
  for (int channel = 15; channel >= 0; --channel) on(channel).control(kVolume, 127);
}

Player& Player::on(int channel) {
  channel_ = channel;
  return *this;
}

Player& Player::send(midi::Command kind, int data1, int data2) {
  synthesizer_.send({static_cast<uint8_t>(static_cast<int>(kind) | channel_), static_cast<uint8_t>(data1),
                     static_cast<uint8_t>(data2)});
  return *this;
}

Player& Player::parameter(Rpn number, int high, int low) {
  control(kRpnHigh, 0).control(kRpnLow, static_cast<int>(number));
  return control(kDataEntry, high).control(kDataEntryLow, low);
}

Player& Player::exclusive(const std::vector<uint8_t>& message) {
  synthesizer_.sendExclusive(message);
  return *this;
}

Player& Player::wait(double seconds) {
  play(seconds);
  return *this;
}

Sound Player::play(double seconds) {
  constexpr float kUnity = 0.5F * Synthesizer::kOutputGain / std::numbers::sqrt2_v<float>;
  const size_t frames = framesOf(seconds, rate_);
  Signal both(2 * frames);
  synthesizer_.render(both.data(), frames);
  Sound sound{Signal(frames), Signal(frames)};
  for (size_t frame = 0; frame < frames; ++frame) {
    sound.left[frame] = both[2 * frame] / kUnity;
    sound.right[frame] = both[2 * frame + 1] / kUnity;
  }
  return sound;
}

Sound Player::audition(int key, int velocity) {
  Sound sound = press(key, velocity).listen();
  control(kAllSoundOff, 0).wait(0.02);
  return sound;
}

}  // namespace saol::sasbf::test
