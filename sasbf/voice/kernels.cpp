#include "sasbf/voice/kernels.h"

#include <bit>
#include <cstring>
#include <utility>

#include "sasbf/voice/interpolate_avx512.h"
#include "sasbf/voice/sinc_table.h"
#include "sasbf/voice/units.h"

// Everything is inlined into the entry points, which alone name an instruction set.
#define SAOL_INLINE [[gnu::always_inline]] inline

namespace saol::sasbf {
namespace {

static_assert(std::endian::native == std::endian::little, "sample data is played as it lies in the file");

using Floats = float __attribute__((vector_size(4 * kLanes)));
using Ints = int32_t __attribute__((vector_size(4 * kLanes)));
using Words = uint32_t __attribute__((vector_size(4 * kLanes)));
using HalfFloats = float __attribute__((vector_size(2 * kLanes)));
using Taps = int16_t __attribute__((vector_size(2 * kTaps)));

constexpr Floats kCount{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};

template <class Vector = Floats>
SAOL_INLINE Vector load(const void* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class Vector>
SAOL_INLINE void store(void* to, Vector vector) {
  std::memcpy(to, &vector, sizeof vector);
}

/// Lane n of the result is lane kSource(n) of `a` followed by `b`.
template <auto kSource, class Vector, size_t... kLane>
SAOL_INLINE auto shuffled(Vector a, Vector b, std::index_sequence<kLane...> /*lanes*/) {
  return __builtin_shufflevector(a, b, kSource(kLane)...);
}

template <auto kSource, size_t kCount = kLanes, class Vector>
SAOL_INLINE auto shuffled(Vector a, Vector b) {
  return shuffled<kSource>(a, b, std::make_index_sequence<kCount>());
}

template <class Vector>
SAOL_INLINE auto joined(Vector a, Vector b) {
  return shuffled<[](size_t n) { return n; }, 2 * sizeof a / sizeof a[0]>(a, b);
}

/// In each group of four lanes, the even or the odd ones of `a` and then those of `b`. Shuffles that stay
/// within such groups are the cheap ones on every target.
template <size_t kParity, class Vector>
SAOL_INLINE Vector alternates(Vector a, Vector b) {
  return shuffled<[](size_t n) { return n / 4 * 4 + n % 2 * 2 + kParity + n / 2 % 2 * kLanes; }>(a, b);
}

SAOL_INLINE void raiseTwoTo(Lanes& exponents) {
  for (float& exponent : exponents) exponent = powerOfTwo(exponent);
}

// The interpolator works in integers: processors multiply and add pairs of 16-bit numbers in one step, and
// the points can be read from the bank as they are.

/// Four frames' taps, multiplied by their weights and added in pairs.
SAOL_INLINE Ints weighed(const std::array<Taps, 4>& taps, const std::array<Taps, 4>& weights) {
  using Products = int32_t __attribute__((vector_size(8 * kLanes)));
  const Products products =
      __builtin_convertvector(joined(joined(taps[0], taps[1]), joined(taps[2], taps[3])), Products) *
      __builtin_convertvector(joined(joined(weights[0], weights[1]), joined(weights[2], weights[3])),
                              Products);
  return shuffled<[](size_t n) { return 2 * n; }>(products, products) +
         shuffled<[](size_t n) { return 2 * n + 1; }>(products, products);
}

SAOL_INLINE Ints pairSums(Ints a, Ints b) { return alternates<0>(a, b) + alternates<1>(a, b); }

/// Where each frame of a block finds its taps and its weights, in bytes.
struct Places {
  std::array<uint32_t, kBlockFrames> taps;
  std::array<uint32_t, kBlockFrames> weights;
};

SAOL_INLINE Places placesOf(uint32_t fraction, uint64_t step) {
  const Words spread = (__builtin_convertvector(kCount, Words) - 1) * shortPosition(step);
  Places places;
#pragma GCC unroll 4
  for (size_t frame = 0; frame < kBlockFrames; frame += kLanes) {
    const Words positions = spread + shortPosition(fraction + frame * step);
    const Words phases = positions >> (kShortFractionBits - kPhaseBits) & uint32_t{kPhases - 1};
    store(&places.taps[frame], (positions >> kShortFractionBits) * uint32_t{sizeof(int16_t)});
    store(&places.weights[frame], phases * uint32_t{sizeof(SincWeights)});
  }
  return places;
}

SAOL_INLINE void interpolate(const void* points, uint32_t fraction, uint64_t step, Block& out) {
  const Places places = placesOf(fraction, step);
  const auto* table = reinterpret_cast<const uint8_t*>(&kSincTable);
#pragma GCC unroll 1
  for (size_t frame = 0; frame < kBlockFrames; frame += kLanes) {
    // The sums below transpose four by four, so frame n goes to row n % 4.
    std::array<std::array<Taps, 4>, 4> taps;
    std::array<std::array<Taps, 4>, 4> weights;
#pragma GCC unroll 16
    for (size_t n = 0; n < kLanes; ++n) {
      taps[n % 4][n / 4] = load<Taps>(static_cast<const uint8_t*>(points) + places.taps[frame + n]);
      weights[n % 4][n / 4] = load<Taps>(table + places.weights[frame + n]);
    }
    const Ints sums = pairSums(pairSums(weighed(taps[0], weights[0]), weighed(taps[1], weights[1])),
                               pairSums(weighed(taps[2], weights[2]), weighed(taps[3], weights[3])));
    store(&out[frame], __builtin_convertvector(sums, Floats) * kSumScale);
  }
}

// The low-pass of draft 5.9.4.1.3 is a state-variable filter, which stays stable and quiet while it is swept.

struct Coefficients {
  Lanes keep;
  Lanes cross;
  Lanes feed;
};

/// The trapezoidal rule, with tan(pi f / rate) as a sine over a cosine.
SAOL_INLINE Coefficients coefficientsAt(const Lanes& cutoffs, const FilterLanes& filters) {
  constexpr float kHighestShareOfNyquist = 0.9F;
  const float perHertz = 1 / filters.nyquist;
  Coefficients result;
  for (size_t lane = 0; lane < kLanes; ++lane) {
    const float share = std::min(hertzOfCents(cutoffs[lane]) * perHertz, kHighestShareOfNyquist);
    const float sine = quarterSine(share);
    const float cosine = quarterSine(1 - share);
    const float scale = 2 / (sine * sine + cosine * cosine + filters.damping[lane] * sine * cosine);
    result.keep[lane] = scale * cosine * cosine - 1;
    result.cross[lane] = scale * sine * cosine;
    result.feed[lane] = scale * sine * sine;
  }
  return result;
}

/// One coefficient of all the filters, moving in a straight line through a block.
class Glide {
 public:
  SAOL_INLINE Glide(const Lanes& from, const Lanes& to)
      : value_(load(&from)), step_((load(&to) - value_) * (1.0F / kBlockFrames)) {}

  SAOL_INLINE Floats next() { return value_ += step_; }

 private:
  Floats value_;
  Floats step_;
};

constexpr size_t kHalf = kLanes / 2;
/// Two squares of eight by eight, side by side.
using Squares = std::array<Floats, kHalf>;

/// In each half, the first or the second four lanes of `a` and then those of `b`.
template <size_t kWhich>
SAOL_INLINE Floats quarters(Floats a, Floats b) {
  return shuffled<[](size_t n) { return n / 8 * 8 + n % 4 + 4 * kWhich + n / 4 % 2 * kLanes; }>(a, b);
}

SAOL_INLINE Squares transposed(const Squares& rows) {
  Squares quads;
#pragma GCC unroll 2
  for (size_t at = 0; at < kHalf; at += 4) {
    const Floats evens01 = alternates<0>(rows[at], rows[at + 1]);
    const Floats evens23 = alternates<0>(rows[at + 2], rows[at + 3]);
    const Floats odds01 = alternates<1>(rows[at], rows[at + 1]);
    const Floats odds23 = alternates<1>(rows[at + 2], rows[at + 3]);
    quads[at] = alternates<0>(evens01, evens23);
    quads[at + 1] = alternates<0>(odds01, odds23);
    quads[at + 2] = alternates<1>(evens01, evens23);
    quads[at + 3] = alternates<1>(odds01, odds23);
  }
  Squares columns;
#pragma GCC unroll 4
  for (size_t at = 0; at < 4; ++at) {
    columns[at] = quarters<0>(quads[at], quads[at + 4]);
    columns[at + 4] = quarters<1>(quads[at], quads[at + 4]);
  }
  return columns;
}

SAOL_INLINE void filter(FilterLanes& filters, Block* blocks) {
  const Coefficients from = coefficientsAt(filters.fromCutoff, filters);
  const Coefficients to = coefficientsAt(filters.toCutoff, filters);
  Glide keep(from.keep, to.keep);
  Glide cross(from.cross, to.cross);
  Glide feed(from.feed, to.feed);
  Floats band = load(&filters.band);
  Floats low = load(&filters.low);
#pragma GCC unroll 1
  for (size_t frame = 0; frame < kBlockFrames; frame += kHalf) {
    Squares squares;
#pragma GCC unroll 8
    for (size_t row = 0; row < kHalf; ++row) {
      squares[row] =
          joined(load<HalfFloats>(&blocks[row][frame]), load<HalfFloats>(&blocks[row + kHalf][frame]));
    }
    squares = transposed(squares);
#pragma GCC unroll 8
    for (Floats& sample : squares) {
      const Floats error = sample - low;
      const Floats coupling = cross.next();
      const Floats nextLow = (low + coupling * band) + feed.next() * error;
      band = keep.next() * band + coupling * error;
      sample = (low + nextLow) * 0.5F;
      low = nextLow;
    }
    squares = transposed(squares);
#pragma GCC unroll 8
    for (size_t row = 0; row < kHalf; ++row) {
      store(&blocks[row][frame], shuffled<[](size_t n) { return n; }, kHalf>(squares[row], squares[row]));
      store(&blocks[row + kHalf][frame],
            shuffled<[](size_t n) { return n + kHalf; }, kHalf>(squares[row], squares[row]));
    }
  }
  store(&filters.band, band);
  store(&filters.low, low);
}

SAOL_INLINE void mix(const Block& block, const Sends& sends, size_t busCount, Buses& buses) {
  constexpr size_t kVectors = kBlockFrames / kLanes;
  std::array<Floats, kVectors> progress;
#pragma GCC unroll 4
  for (size_t i = 0; i < kVectors; ++i) {
    const Floats rising = (kCount + static_cast<float>(i * kLanes)) * sends.slope;
    progress[i] = rising < 1 ? rising : Floats{} + 1;
  }
  for (size_t bus = 0; bus < busCount; ++bus) {
    const float from = sends.from[bus];
    const float change = sends.to[bus] - from;
    if (bus >= kReverbBus && from == 0 && change == 0) continue;
    float* out = &buses[bus][sends.offset];
#pragma GCC unroll 4
    for (size_t i = 0; i < kVectors; ++i) {
      store(out + i * kLanes,
            load(out + i * kLanes) + load(&block[i * kLanes]) * (from + change * progress[i]));
    }
  }
}

#ifdef __x86_64__
template <auto kKernel, class... Arguments>
SAOL_AVX512 void withAvx512(Arguments... arguments) {
  kKernel(arguments...);
}

template <auto kKernel, class... Arguments>
[[gnu::target("avx2,bmi2")]] void withAvx2(Arguments... arguments) {
  kKernel(arguments...);
}

void interpolateWithAvx512(const void* points, uint32_t fraction, uint64_t step, Block& out) {
  if (step <= kMaxStepInRegisters) return interpolateInRegisters(points, fraction, step, out);
  withAvx512<interpolate, const void*, uint32_t, uint64_t, Block&>(points, fraction, step, out);
}
#endif

constexpr Kernels kKernels[] = {
#ifdef __x86_64__
    {withAvx512<raiseTwoTo>, interpolateWithAvx512, withAvx512<filter>, withAvx512<mix>},
    {withAvx2<raiseTwoTo>, withAvx2<interpolate>, withAvx2<filter>, withAvx2<mix>},
#endif
    {raiseTwoTo, interpolate, filter, mix}};

}  // namespace

std::span<const Kernels> availableKernels() noexcept {
  const std::span all(kKernels);
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return all.subspan(2);
  if (!__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512dq") ||
      !__builtin_cpu_supports("avx512vl")) {
    return all.subspan(1);
  }
#endif
  return all;
}

}  // namespace saol::sasbf
