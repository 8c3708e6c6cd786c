#pragma once

#include <cstdint>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace saol {

/// While it lives, this thread rounds to nearest, traps on nothing, and takes denormal numbers as zero: they
/// are what a filter's tail decays to, and a hundred times slower.
class FlushDenormals {
 public:
  FlushDenormals() : saved_(mode()) { setMode(kMode); }
  ~FlushDenormals() { setMode(saved_); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#if defined(__x86_64__)
  static constexpr uint64_t kDenormalsAreZero = 0x40;
  static constexpr uint64_t kMode = _MM_MASK_MASK | _MM_FLUSH_ZERO_ON | kDenormalsAreZero;
  static uint64_t mode() { return _mm_getcsr(); }
  static void setMode(uint64_t mode) { _mm_setcsr(static_cast<uint32_t>(mode)); }
#elif defined(__aarch64__)
  static constexpr uint64_t kMode = 1 << 24;
  static uint64_t mode() {
    uint64_t mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void setMode(uint64_t mode) { asm volatile("msr fpcr, %0" : : "r"(mode)); }
#else
#error "flushing denormals is not implemented for this processor"
#endif

  uint64_t saved_;
};

}  // namespace saol
