#include "sasbf/voice/interpolate_avx512.h"

#ifdef __x86_64__
#include <immintrin.h>

#include "sasbf/voice/sinc_table.h"

// A lane is a frame, and holds the 16-bit numbers of two neighbouring taps.

namespace saol::sasbf {
namespace {

constexpr size_t kPairs = kTaps / 2;
constexpr int kBlendBits = kPhaseBits - kKnotBits;

using Words = uint32_t __attribute__((vector_size(4 * kLanes)));
using KnotRow = std::array<int16_t, 2 * kKnots>;

struct alignas(64) KnotPairs {
  KnotRow weights;
  KnotRow rises;  ///< Up to the next knot.
};

constexpr auto kKnotPairs = [] {
  std::array<KnotPairs, kPairs> pairs{};
  for (size_t knot = 0; knot < kKnots; ++knot) {
    const SincWeights from = sinc_design::weightsAtKnot(knot);
    const SincWeights to = sinc_design::weightsAtKnot(knot + 1);
    for (size_t tap = 0; tap < kTaps; ++tap) {
      pairs[tap / 2].weights[2 * knot + tap % 2] = from[tap];
      pairs[tap / 2].rises[2 * knot + tap % 2] = static_cast<int16_t>(to[tap] - from[tap]);
    }
  }
  return pairs;
}();

SAOL_AVX512 inline __m512i raw(Words lanes) { return reinterpret_cast<__m512i>(lanes); }
SAOL_AVX512 inline Words inBothHalves(Words lanes) { return lanes | lanes << 16; }

SAOL_AVX512 inline __m512i lookUp(const KnotRow& row, Words knots) {
  return _mm512_permutex2var_epi32(_mm512_load_si512(row.data()), raw(knots),
                                   _mm512_load_si512(&row[kKnots]));
}

SAOL_AVX512 inline std::array<Words, kPairs> weightsAt(Words positions) {
  const Words phases = positions >> (kShortFractionBits - kPhaseBits);
  const Words knots = phases >> kBlendBits;  // The permutation ignores the bits above these.
  const Words blends = inBothHalves(phases % (1 << kBlendBits) << (15 - kBlendBits));
  std::array<Words, kPairs> weights;
  __m512i excess = _mm512_set1_epi16(kUnitWeight / -2);
#pragma GCC unroll 4
  for (size_t pair = 0; pair < kPairs; ++pair) {
    const __m512i rise = _mm512_mulhrs_epi16(lookUp(kKnotPairs[pair].rises, knots), raw(blends));
    weights[pair] = reinterpret_cast<Words>(_mm512_add_epi16(lookUp(kKnotPairs[pair].weights, knots), rise));
    excess = _mm512_add_epi16(excess, raw(weights[pair]));
  }
  static_assert(kCentreTap % 2 == 1, "it is the upper half of its lane");
  const auto halves = reinterpret_cast<Words>(excess);
  weights[kCentreTap / 2] -= (halves + (halves << 16)) & 0xFFFF0000;
  return weights;
}

}  // namespace

SAOL_AVX512 void interpolateInRegisters(const void* points, uint32_t fraction, uint64_t step, Block& out) {
  const Words spread = Words{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15} * shortPosition(step);
#pragma GCC unroll 4
  for (size_t frame = 0; frame < kBlockFrames; frame += kLanes) {
    const uint64_t first = fraction + frame * step;
    const auto firstFraction = static_cast<uint32_t>(first);
    const auto* near = static_cast<const uint8_t*>(points) + sizeof(int16_t) * (first >> kFractionBits);
    // Under a mask, since the data may end with the last point that is needed.
    const uint64_t needed =
        _bzhi_u64(~0ULL, kTaps + ((firstFraction + (kLanes - 1) * step) >> kFractionBits));
    const __m512i earlier = _mm512_maskz_loadu_epi16(static_cast<uint32_t>(needed), near);
    const __m512i later =
        _mm512_maskz_loadu_epi16(static_cast<uint32_t>(needed >> 32), near + sizeof earlier);

    const Words positions = spread + shortPosition(firstFraction);
    const std::array<Words, kPairs> weights = weightsAt(positions);
    Words indices = inBothHalves(positions >> kShortFractionBits) + 0x10000;
    __m512i sums = _mm512_setzero_si512();
#pragma GCC unroll 4
    for (size_t pair = 0; pair < kPairs; ++pair, indices += 0x20002) {
      const __m512i taps = _mm512_permutex2var_epi16(earlier, raw(indices), later);
      sums = _mm512_add_epi32(sums, _mm512_madd_epi16(taps, raw(weights[pair])));
    }
    _mm512_storeu_ps(&out[frame], _mm512_cvtepi32_ps(sums) * kSumScale);
  }
}

}  // namespace saol::sasbf
#endif
