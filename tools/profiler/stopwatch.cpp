#include "tools/profiler/stopwatch.h"

#include <algorithm>
#include <ctime>
#include <utility>

namespace saol::profile {
namespace {

using namespace std::chrono_literals;

constexpr Stopwatch::Duration kLongLap = 30us;
/// The two clocks drift apart, so they are compared at least this often.
constexpr Stopwatch::Duration kMaxUncheckedTime = 200us;

Stopwatch::Duration readThreadClock() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

void Stopwatch::restart() {
  threadTime_ = readThreadClock();
  unchecked_ = {};
  lapBegun_ = std::chrono::steady_clock::now();
}

Stopwatch::Duration Stopwatch::lap() {
  const auto now = std::chrono::steady_clock::now();
  const Duration elapsed = now - std::exchange(lapBegun_, now);
  unchecked_ += elapsed;
  if (elapsed < kLongLap && unchecked_ < kMaxUncheckedTime) {
    threadTime_ += elapsed;
    return elapsed;
  }
  const Duration begun = threadTime_;
  restart();
  return elapsed < kLongLap ? elapsed : std::clamp(threadTime_ - begun, Duration{}, elapsed);
}

}  // namespace saol::profile
