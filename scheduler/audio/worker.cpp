#include "scheduler/audio/worker.h"

#include <sched.h>

#include <algorithm>
#include <chrono>

#include "support/flush_denormals.h"

namespace saol::scheduler {
namespace {

/// Whether `done` came true in the time that a few blocks take.
template <class Condition>
bool spinUntil(Condition done) {
  constexpr int kTriesPerClockRead = 64;
  using Clock = std::chrono::steady_clock;
  const auto deadline = Clock::now() + std::chrono::microseconds(300);
  do {
    for (int attempt = 0; attempt < kTriesPerClockRead; ++attempt) {
      if (done()) return true;
#if defined(__x86_64__)
      __builtin_ia32_pause();
#endif
    }
  } while (Clock::now() < deadline);
  return false;
}

}  // namespace

uint32_t availableCores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? std::max(CPU_COUNT(&cores), 1) : 1;
}

Worker::Worker(std::function<void()> job) : job_(std::move(job)), thread_([this] { serve(); }) {}

Worker::~Worker() {
  state_ = State::Quitting;
  state_.notify_one();
  thread_.join();
}

void Worker::request() {
  state_ = State::Requested;
  state_.notify_one();
}

bool Worker::finish() {
  State requested = State::Requested;
  if (state_ == requested && state_.compare_exchange_strong(requested, State::Idle)) return false;
  while (!spinUntil([this] { return state_ == State::Idle; })) std::this_thread::yield();
  return true;
}

void Worker::serve() {
  const FlushDenormals flush;
  while (state_ != State::Quitting) {
    if (!spinUntil([this] { return state_ != State::Idle; })) state_.wait(State::Idle);
    State requested = State::Requested;
    if (!state_.compare_exchange_strong(requested, State::Running)) continue;
    job_();
    state_.store(State::Idle, std::memory_order_release);
  }
}

}  // namespace saol::scheduler
