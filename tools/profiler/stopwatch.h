#pragma once

#include <chrono>

namespace saol::profile {

/// Measures the processor time of the calling thread, in laps that may be as short as a microsecond.
///
/// The thread's own clock takes a system call to read, so laps are timed by the wall clock. Only a lap that
/// is long enough to hide another process's time slice is checked against it.
class Stopwatch {
 public:
  using Duration = std::chrono::nanoseconds;

  Stopwatch() { restart(); }

  /// Forgets the time since the last lap.
  void restart();
  Duration lap();

 private:
  std::chrono::steady_clock::time_point lapBegun_;
  Duration threadTime_{};  ///< When the lap began: the last reading, and the short laps since.
  Duration unchecked_{};   ///< Those laps.
};

}  // namespace saol::profile
