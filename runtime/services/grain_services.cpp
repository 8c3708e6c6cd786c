// The grains of `grain` (5.9.7.9) and of the draft's `fof`. They are rendered a block ahead. Time is counted
// in calls, of which a control period may hold any number, so only the frames that were used ever count.

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/abi/band_limited.h"
#include "runtime/services/block_services.h"

namespace saol {
namespace {

/// Longer than any performance, and still safe to add to a time.
constexpr double kForever = 0x1p52;
/// A time that misses a whole number of calls only by its rounding to a float counts as that number.
constexpr double kRounding = 0x1p-23;

int64_t callsWithin(double calls) {
  return static_cast<int64_t>(std::min(calls * (1 + kRounding), kForever));
}
int64_t callsToReach(double calls) {
  return static_cast<int64_t>(std::ceil(std::min(calls * (1 - kRounding), kForever)));
}

/// The fraction of `cycles`, where 2^64 is one cycle.
uint64_t phaseOf(double cycles) {
  return std::isfinite(cycles) ? static_cast<uint64_t>((cycles - std::floor(cycles)) * 0x1p63) * 2 : 0;
}

struct Grain {
  int64_t start = 0;
  int64_t length = 0;
  uint64_t phase = 0, step = 0;
  double envelopeStep = 0;  ///< The share of the envelope that passes in a call.
  float amplitude = 1;
  bool staysInLoop = false;
  bool isFormant = false;  ///< Of `fof`, whose envelope is interpolated.
};

/// The points that one cycle of a grain's phase runs through.
std::span<const float> cycleOf(const Table& wave, bool loopOnly) {
  const auto last = static_cast<float>(wave.length - 1);
  const float end = wave.loopEnd > 0 ? std::min(wave.loopEnd, last + 1) : last;
  if (!loopOnly || !(wave.loopStart >= 0 && wave.loopStart + 1 <= end)) return pointsOf(wave);
  const auto first = static_cast<int32_t>(wave.loopStart);
  return {wave.data + first, wave.data + std::min(static_cast<int32_t>(end), wave.length)};
}

Grain oscillatingGrain(double frequency, double seconds, double sampleRate) {
  return {.length = callsWithin(seconds * sampleRate),
          .step = phaseOf(frequency / sampleRate),
          .envelopeStep = 1 / (seconds * sampleRate)};
}

/// What the arguments of `grain` come to. Without them, nothing is ever launched.
struct Settings {
  int64_t interval = static_cast<int64_t>(kForever);  ///< Between the ticks of the density clock.
  int64_t offset = -1;                                ///< From a tick to its grain; negative for no grain.
  Grain grain;
};

Settings settingsOf(const Word* arguments, const Table& wave, double sampleRate) {
  const double density = arguments[0].number, frequency = arguments[1].number;
  const double time = arguments[4].number, phase = arguments[5].number;
  Grain grain = oscillatingGrain(frequency, arguments[3].number, sampleRate);
  grain.amplitude = arguments[2].number;
  grain.phase = phaseOf(phase);
  if (wave.sampleRate > 0 && wave.length > 0) {
    grain.staysInLoop = wave.baseFrequency > 0;
    const double speed = grain.staysInLoop ? frequency / wave.baseFrequency : 1;
    const double cycles =
        speed * wave.sampleRate / sampleRate / static_cast<double>(cycleOf(wave, grain.staysInLoop).size());
    grain.step = phaseOf(cycles);
    if (!grain.staysInLoop) grain.length = std::min(grain.length, callsToReach((1 - phase) / cycles));
  }
  return {.interval = std::max<int64_t>(callsToReach(sampleRate / density), 1),
          .offset =
              time * density < 1 - kRounding ? std::max<int64_t>(callsToReach(time * sampleRate) - 1, 0) : -1,
          .grain = grain};
}

class Cloud {
 public:
  Cloud(size_t block, bool isBandLimited, std::span<float>)
      : block_(static_cast<int64_t>(block)), isBandLimited_(isBandLimited) {}

  void render(const ServiceCall& call) {
    // The launches of the last block are made again, for just the frames that were used.
    const int64_t used = call.arguments[2].integer;
    count_ = certain_;
    clock_ = runClock(call, used);
    now_ += used;
    const auto isOver = [this](const Grain& grain) { return grain.start + grain.length <= now_; };
    certain_ = count_ = std::remove_if(grains_, grains_ + count_, isOver) - grains_;

    if (call.count > 5)
      settings_ = settingsOf(call.arguments + 5, *pointerArgument<Table>(call, 3), sampleRateOf(call));
    runClock(call, block_);
    std::fill_n(pointerArgument<float>(call, 1), block_, 0.0F);
    for (const Grain& grain : std::span(grains_, count_)) mix(call, grain);
  }

  void launch(const ServiceCall& call) {
    Grain grain = oscillatingGrain(call.arguments[5].number, call.arguments[6].number, sampleRateOf(call));
    grain.isFormant = true;
    if (add(call, grain, now_ + call.arguments[2].integer)) mix(call, grains_[count_ - 1]);
    certain_ = count_;
  }

 private:
  struct Clock {
    int64_t lastTick = -1;
    int64_t due = 0;  ///< When the next grain starts, or -1. One starts at the first call.
  };

  static double sampleRateOf(const ServiceCall& call) { return Runtime::of(call).module().sampleRate; }

  /// Adds the grains that start in the next `frames` frames, and gives the clock after them.
  Clock runClock(const ServiceCall& call, int64_t frames) {
    for (Clock clock = clock_;;) {
      const int64_t tick = std::max(clock.lastTick + settings_.interval, now_), end = now_ + frames;
      if (clock.due >= 0 && clock.due < std::min(tick, end))
        add(call, settings_.grain, std::exchange(clock.due, -1));
      if (tick >= end) return clock;
      clock.lastTick = tick;
      if (settings_.offset >= 0) clock.due = tick + settings_.offset;
    }
  }

  bool add(const ServiceCall& call, Grain grain, int64_t start) {
    if (grain.length == 0 || (count_ == capacity_ && !grow(call))) return false;
    grain.start = start;
    grains_[count_++] = grain;
    return true;
  }

  bool grow(const ServiceCall& call) {
    Runtime& runtime = Runtime::of(call);
    if (capacity_ >= kMaxGrains) {
      runtime.raise(call.fault + static_cast<uint32_t>(GrainError::TooMany));
      return false;
    }
    const size_t capacity = std::max<size_t>(2 * capacity_, 16);
    auto* grains = static_cast<Grain*>(runtime.allocate(call, capacity * sizeof(Grain)));
    if (!grains) return false;
    std::copy_n(grains_, count_, grains);
    runtime.memory().free(std::exchange(grains_, grains));
    capacity_ = capacity;
    return true;
  }

  void mix(const ServiceCall& call, const Grain& grain) const {
    const auto linear = [](const float* point, float fraction) {
      return point[0] + fraction * (point[1] - point[0]);
    };
    const auto limited = [](const float* point, float fraction) {
      return bandLimited<float>({point + 1 - kInterpolationReach, point + 1 + kInterpolationReach}, fraction);
    };
    return isBandLimited_ ? mix(call, grain, limited) : mix(call, grain, linear);
  }

  template <class Interpolate>
  void mix(const ServiceCall& call, const Grain grain, const Interpolate& interpolate) const {
    const std::span<const float> wave = cycleOf(*pointerArgument<Table>(call, 3), grain.staysInLoop);
    const std::span<const float> envelope = pointsOf(*pointerArgument<Table>(call, 4));
    if (envelope.empty()) return;
    const auto fractionOf = [](uint64_t position) {
      return static_cast<float>(static_cast<uint32_t>(position)) * 0x1p-32F;
    };
    const int64_t first = std::max(grain.start, now_),
                  end = std::min(grain.start + grain.length, now_ + block_);
    const auto age = static_cast<uint64_t>(first - grain.start);

    // Positions have 32 bits on each side of the binary point. `grain` reads its envelope a call ahead.
    const auto shapeStep =
        static_cast<uint64_t>(std::ceil(grain.envelopeStep * static_cast<double>(envelope.size()) * 0x1p32));
    const uint64_t lastShape = (envelope.size() - 1) << 32;
    uint64_t shape = (grain.isFormant ? age : age + 1) * shapeStep;
    uint64_t phase = grain.phase + age * grain.step;
    for (float& sum : std::span(pointerArgument<float>(call, 1) + (first - now_), end - first)) {
      const uint64_t position = (phase >> 32) * wave.size(), held = std::min(shape, lastShape);
      const float* point = &envelope[held >> 32];
      const float level = grain.isFormant ? point[0] + fractionOf(held) * (point[1] - point[0]) : point[0];
      sum += grain.amplitude * interpolate(wave.data() + (position >> 32), fractionOf(position)) * level;
      phase += grain.step;
      shape += shapeStep;
    }
  }

  int64_t block_;
  bool isBandLimited_;
  int64_t now_ = 0;  ///< The calls before the present block.
  Clock clock_;      ///< At `now_`.
  Settings settings_;
  Grain* grains_ = nullptr;
  size_t count_ = 0, capacity_ = 0;
  size_t certain_ = 0;  ///< The grains after these start only if enough of the block is used.
};

int64_t startGrains(const ServiceCall* call) noexcept {
  return createForNote<Cloud>(*call, 0, sizeArgument(*call, 0), call->arguments[1].integer != 0);
}

int64_t renderGrains(const ServiceCall* call) noexcept {
  if (auto* cloud = pointerArgument<Cloud>(*call, 0)) cloud->render(*call);
  return 0;
}

int64_t launchGrain(const ServiceCall* call) noexcept {
  if (auto* cloud = pointerArgument<Cloud>(*call, 0)) cloud->launch(*call);
  return 0;
}

}  // namespace

void provideGrainServices(Runtime& runtime) {
  runtime.provide(Service::StartGrains, startGrains);
  runtime.provide(Service::RenderGrains, renderGrains);
  runtime.provide(Service::LaunchGrain, launchGrain);
}

}  // namespace saol
