// Turns the arguments of kline, aline, kexpon and aexpon (5.9.7.1 to 5.9.7.4) into runs of calls.

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <span>

#include "runtime/services/opcode_memory.h"
#include "runtime/services/runtime.h"

namespace saol {
namespace {

constexpr EnvelopeRun kDone{EnvelopeRun::kForever, 0, 0};

/// Compiled code raises 2 to a run's exponent as a float, so a steeper segment is cut into several runs.
constexpr double kOctavesPerRun = 120;
constexpr size_t kRunsPerExponentialSegment = 4;

/// What an exponential curve heads for where it was told to reach 0: -120 dB.
constexpr double kNearZero = 1e-6;

class Planner {
 public:
  explicit Planner(const ServiceCall& call)
      : call_(call),
        isExponential_(call.arguments[0].integer != 0),
        rate_(call.arguments[1].integer),
        list_(call.arguments + 2, call.count - 2) {}

  const EnvelopeRun* plan() {
    if (list_.size() % 2 == 0) report(EnvelopeError::EvenCount);
    const size_t segments = (list_.size() - 1) / 2;
    const size_t most = segments * (isExponential_ ? kRunsPerExponentialSegment : 1) + 1;
    auto* runs = static_cast<EnvelopeRun*>(Runtime::of(call_).allocate(call_, most * sizeof(EnvelopeRun)));
    if (!runs) return &kDone;
    next_ = runs;
    for (size_t n = 0; n < segments; ++n) addSegment(point(2 * n), duration(2 * n + 1), point(2 * n + 2));
    *next_ = kDone;
    return runs;
  }

 private:
  void report(EnvelopeError error) const {
    Runtime::of(call_).raise(call_.fault + static_cast<uint32_t>(error));
  }

  double point(size_t index) const {
    const float given = list_[index].number;
    if (!std::isfinite(given)) report(EnvelopeError::NotFinite);
    const double value = std::isfinite(given) ? given : 0;
    if (!isExponential_) return value;

    const float first =
        list_[0].number != 0 ? list_[0].number : list_[std::min<size_t>(2, list_.size() - 1)].number;
    if (given == 0) report(EnvelopeError::Zero);
    if (value * first < 0) report(EnvelopeError::MixedSigns);
    return std::copysign(value == 0 ? kNearZero : value, first);
  }

  double duration(size_t index) const {
    const float seconds = list_[index].number;
    if (seconds >= 0) return std::min(seconds, std::numeric_limits<float>::max());
    report(EnvelopeError::NegativeDuration);
    return 0;
  }

  /// A segment has the calls after its start, up to and including its end.
  void addSegment(double left, double seconds, double right) {
    const double from = snapped(elapsed_);
    elapsed_ += seconds * rate_;
    const double to = snapped(elapsed_);
    const double change = isExponential_ ? std::log2(right / left) : right - left;
    const double slope = to > from ? change / (to - from) : 0;

    const double end = std::floor(to) + 1;
    double remaining = std::min<double>(end - calls_, EnvelopeRun::kForever - 1);
    const double longest = isExponential_ ? std::floor(kOctavesPerRun / std::abs(slope)) + 1 : remaining;
    for (double time = calls_ - from; remaining > 0; time += longest, remaining -= longest) {
      const double calls = std::min(remaining, longest);
      const double start = isExponential_ ? left * std::exp2(slope * time) : left + slope * time;
      *next_++ = {static_cast<int32_t>(calls), static_cast<float>(start),
                  calls > 1 ? static_cast<float>(slope) : 0};
    }
    calls_ = end;
  }

  /// A time that misses a call only by the rounding of its durations to floats is taken to be on it.
  static double snapped(double calls) {
    const double nearest = std::rint(calls);
    return std::abs(nearest - calls) <= calls * 0x1p-23 ? nearest : calls;
  }

  const ServiceCall& call_;
  bool isExponential_;
  double rate_;
  std::span<const Word> list_;
  EnvelopeRun* next_ = nullptr;
  double elapsed_ = 0;  ///< The durations so far, in calls.
  double calls_ = 0;    ///< How many calls the runs so far stand for.
};

int64_t planEnvelope(const ServiceCall* call) noexcept {
  return std::bit_cast<int64_t>(Planner(*call).plan());
}

}  // namespace

void provideEnvelopeServices(Runtime& runtime) { runtime.provide(Service::PlanEnvelope, planEnvelope); }

}  // namespace saol
