#pragma once

#include <cstddef>

// A sanitizer replaces the same functions, so nothing can be counted under one.
#if SAOL_IS_SANITIZED
#define SAOL_SKIP_UNLESS_COUNTING() GTEST_SKIP() << "system calls cannot be counted under a sanitizer"
#else
#define SAOL_SKIP_UNLESS_COUNTING() static_cast<void>(0)
#endif

namespace saol::test {

/// What an audio thread must not do. A program that links system_calls.cpp has these functions of the C
/// library replaced by ones that count, also for the shared libraries that it loads.
struct SystemCalls {
  size_t allocations = 0;  ///< malloc and its kin, free, mmap and munmap.
  size_t locks = 0;        ///< Mutexes, other locks, semaphores, and the guards of static variables.
  size_t transfers = 0;    ///< read, write and fwrite.

  size_t total() const { return allocations + locks + transfers; }
};

/// Adds the calls of this thread to `calls` for as long as it lives.
class CountingScope {
 public:
  explicit CountingScope(SystemCalls& calls);
  CountingScope(const CountingScope&) = delete;
  CountingScope& operator=(const CountingScope&) = delete;
  ~CountingScope();
};

}  // namespace saol::test
