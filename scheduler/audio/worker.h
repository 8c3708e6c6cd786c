#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <thread>

namespace saol::scheduler {

/// How many cores this process may run on.
uint32_t availableCores();

/// A thread that runs one job on request. Requests come microseconds apart, so it spins for a while before it
/// sleeps. The requests and their ends belong to one thread.
class Worker {
 public:
  explicit Worker(std::function<void()> job);
  ~Worker();

  void request();

  /// Waits for the job to end. False where the thread had not begun it: it is then withdrawn, so a thread
  /// that is asleep or has no core delays nobody.
  bool finish();

 private:
  enum class State : uint32_t { Idle, Requested, Running, Quitting };

  void serve();

  std::function<void()> job_;
  alignas(64) std::atomic<State> state_ = State::Idle;
  alignas(64) std::thread thread_;
};

}  // namespace saol::scheduler
