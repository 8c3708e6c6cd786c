#pragma once

#include <csignal>
#include <cstdint>
#include <ctime>
#include <deque>
#include <vector>

#include "tools/profiler/pass_map.h"

namespace saol::profile {

/// Where the thread was at one moment.
struct Sample {
  /// In a pass: the instruction at work, or the call that led to the runtime. 0 where no pass was running.
  uintptr_t address = 0;
  uint64_t period = 0;
  bool inRuntime = false;
};

/// Interrupts the thread that makes it, about a thousand times a second, and notes where it is. It takes over
/// SIGPROF, so a process can have one at a time.
class Sampler {
 public:
  /// Throws std::system_error.
  explicit Sampler(const PassMap& passes);
  Sampler(const Sampler&) = delete;
  Sampler& operator=(const Sampler&) = delete;
  ~Sampler();

  /// Samples are taken only between these two.
  void enter(uint64_t period) { period_ = period; }
  void leave() { period_ = kOutside; }

  /// Moves the new samples to `samples`. There is room for 15 seconds' worth between two calls.
  void collect(std::deque<Sample>& samples);

 private:
  static constexpr uint64_t kOutside = UINT64_MAX;
  static constexpr size_t kCapacity = size_t{1} << 14;

  static void interrupt(int signal, siginfo_t* info, void* context);
  void take(uintptr_t address) noexcept;

  const PassMap& passes_;
  std::vector<Sample> taken_{kCapacity};
  // Only this thread and its signal handler share these, so `volatile` is all the order they need.
  volatile uint64_t period_ = kOutside;
  volatile size_t count_ = 0;
  struct sigaction before_{};
  timer_t timer_{};
};

}  // namespace saol::profile
