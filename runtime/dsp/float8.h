#pragma once

// Eight floats at a time, for the block opcodes. Each operation is the same IEEE one on every machine, so the
// width of its registers changes only the speed.

#include <array>
#include <cstddef>
#include <cstring>

/// Code is compiled for wider registers only where it is inlined into `vectorised`.
#define SAOL_INLINE __attribute__((always_inline))
/// Keeps a small array of vectors in registers.
#define SAOL_UNROLL _Pragma("GCC unroll 8")

namespace saol {

struct alignas(32) Float8 {
  static constexpr size_t kSize = 8;
  using Lanes = float __attribute__((vector_size(kSize * sizeof(float))));
  Lanes lanes{};

  SAOL_INLINE static Float8 all(float x) { return {Lanes{x, x, x, x, x, x, x, x}}; }
  SAOL_INLINE static Float8 load(const float* from) {
    Float8 value;
    std::memcpy(&value.lanes, from, sizeof(Lanes));
    return value;
  }
  SAOL_INLINE void store(float* to) const { std::memcpy(to, &lanes, sizeof lanes); }

  SAOL_INLINE Float8 operator+(const Float8& other) const { return {lanes + other.lanes}; }
  SAOL_INLINE Float8 operator-(const Float8& other) const { return {lanes - other.lanes}; }
  SAOL_INLINE Float8 operator*(const Float8& other) const { return {lanes * other.lanes}; }
  SAOL_INLINE Float8 operator*(float factor) const { return {lanes * factor}; }
  SAOL_INLINE Float8 operator-() const { return {-lanes}; }
};

/// Lanes 0 to 7 are those of `a`, and 8 to 15 those of `b`.
template <int... Lane>
SAOL_INLINE inline Float8 pick(const Float8& a, const Float8& b) {
  return {__builtin_shufflevector(a.lanes, b.lanes, Lane...)};
}

SAOL_INLINE inline Float8 reversed(const Float8& a) { return pick<7, 6, 5, 4, 3, 2, 1, 0>(a, a); }

/// Takes runs of `Run` lanes from `a` and `b` in turn.
template <int Run>
SAOL_INLINE inline std::array<Float8, 2> interleave(const Float8& a, const Float8& b) {
  if constexpr (Run == 1)
    return {pick<0, 8, 1, 9, 2, 10, 3, 11>(a, b), pick<4, 12, 5, 13, 6, 14, 7, 15>(a, b)};
  if constexpr (Run == 2)
    return {pick<0, 1, 8, 9, 2, 3, 10, 11>(a, b), pick<4, 5, 12, 13, 6, 7, 14, 15>(a, b)};
  return {pick<0, 1, 2, 3, 8, 9, 10, 11>(a, b), pick<4, 5, 6, 7, 12, 13, 14, 15>(a, b)};
}

using Matrix8 = std::array<Float8, Float8::kSize>;

SAOL_INLINE inline Matrix8 transposed(const Matrix8& rows) {
  Matrix8 pairs, quads, columns;
  SAOL_UNROLL
  for (size_t n = 0; n < 8; n += 2) {
    pairs[n] = pick<0, 8, 1, 9, 4, 12, 5, 13>(rows[n], rows[n + 1]);
    pairs[n + 1] = pick<2, 10, 3, 11, 6, 14, 7, 15>(rows[n], rows[n + 1]);
  }
  SAOL_UNROLL
  for (size_t n = 0; n < 4; ++n) {
    const size_t first = n / 2 * 4 + n % 2;
    quads[2 * n] = pick<0, 1, 8, 9, 4, 5, 12, 13>(pairs[first], pairs[first + 2]);
    quads[2 * n + 1] = pick<2, 3, 10, 11, 6, 7, 14, 15>(pairs[first], pairs[first + 2]);
  }
  SAOL_UNROLL
  for (size_t n = 0; n < 4; ++n) {
    const auto [low, high] = interleave<4>(quads[n], quads[n + 4]);
    columns[n] = low;
    columns[n + 4] = high;
  }
  return columns;
}

#if defined(__x86_64__)
template <class Work>
__attribute__((target("avx2"))) void withAvx2(const Work& work) {
  work();
}
#endif

/// Runs a SAOL_INLINE lambda with the widest registers that the machine has for a Float8.
template <class Work>
void vectorised(const Work& work) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2")) return withAvx2(work);
#endif
  work();
}

}  // namespace saol
