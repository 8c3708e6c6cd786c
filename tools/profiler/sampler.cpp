#include "tools/profiler/sampler.h"

#include <ucontext.h>
#include <unistd.h>
#include <unwind.h>

#include <atomic>
#include <cerrno>
#include <system_error>

namespace saol::profile {
namespace {

/// In a virtual machine an interrupt can cost 30 microseconds, which rules out a much higher rate. The odd
/// figure keeps the samples from falling in step with the system's tick.
constexpr long kIntervalNanoseconds = 971'003;

uintptr_t interruptedAddress(const ucontext_t& context) {
#if defined(__x86_64__)
  return context.uc_mcontext.gregs[REG_RIP];
#elif defined(__aarch64__)
  return context.uc_mcontext.pc;
#else
#error "The profiler does not know where this processor keeps its program counter"
#endif
}

/// The innermost call from a pass on this thread's stack, or 0. The unwinder is safe in a signal handler
/// here: it allocates only on its first use, and rendering throws nothing, so it never holds its own lock.
uintptr_t findCallFromPass(const PassMap& passes) {
  struct Search {
    const PassMap& passes;
    uintptr_t call = 0;
  } search{passes};
  const auto visit = [](_Unwind_Context* frame, void* state) {
    auto& search = *static_cast<Search*>(state);
    const uintptr_t call = _Unwind_GetIP(frame) - 1;
    if (!search.passes.find(call)) return _URC_NO_REASON;
    search.call = call;
    return _URC_NORMAL_STOP;
  };
  if (!passes.empty()) _Unwind_Backtrace(visit, &search);
  return search.call;
}

}  // namespace

Sampler::Sampler(const PassMap& passes) : passes_(passes) {
  findCallFromPass(passes);  // The unwinder's first use.

  // A timer on the thread's own clock would fire only at the system's tick. This one is held back while the
  // thread is not running, so other processes add no more than one sample for each time slice that they take.
  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = SIGPROF;
  event.sigev_value.sival_ptr = this;
  event._sigev_un._tid = gettid();
  if (timer_create(CLOCK_MONOTONIC, &event, &timer_) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a timer for sampling");

  struct sigaction action{};
  action.sa_sigaction = interrupt;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigaction(SIGPROF, &action, &before_);
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGPROF);
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);

  const itimerspec schedule{.it_interval = {0, kIntervalNanoseconds}, .it_value = {0, kIntervalNanoseconds}};
  timer_settime(timer_, 0, &schedule, nullptr);
}

Sampler::~Sampler() {
  timer_delete(timer_);
  sigaction(SIGPROF, &before_, nullptr);
}

void Sampler::interrupt(int, siginfo_t* info, void* context) {
  if (info->si_code != SI_TIMER) return;
  static_cast<Sampler*>(info->si_value.sival_ptr)
      ->take(interruptedAddress(*static_cast<ucontext_t*>(context)));
}

void Sampler::take(uintptr_t address) noexcept {
  if (period_ == kOutside || count_ == kCapacity) return;
  const PassMap::Pass* pass = passes_.find(address);
  // An interrupt waits for the instruction that is holding the processor up, and then points past it.
  taken_[count_] = {pass ? std::max(address - 1, pass->begin) : findCallFromPass(passes_), period_, !pass};
  count_ = count_ + 1;
}

void Sampler::collect(std::deque<Sample>& samples) {
  if (count_ == 0) return;
  std::atomic_signal_fence(std::memory_order_acquire);
  samples.insert(samples.end(), taken_.begin(), taken_.begin() + static_cast<ptrdiff_t>(count_));
  count_ = 0;
}

}  // namespace saol::profile
