#include "sasbf/kernels.h"

#include <bit>
#include <cstring>

#include "sasbf/sinc_table.h"

// Everything is inlined into the entry points, which alone name an instruction set.
#define SAOL_INLINE [[gnu::always_inline]] inline

namespace saol::sasbf {
namespace {

static_assert(std::endian::native == std::endian::little, "sample data is played as it lies in the file");

using Floats = float __attribute__((vector_size(4 * kLanes)));
using Ints = int32_t __attribute__((vector_size(4 * kLanes)));
using Words = uint32_t __attribute__((vector_size(4 * kLanes)));
using Shorts = int16_t __attribute__((vector_size(2 * kLanes)));
using Square = std::array<Floats, kLanes>;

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

// Shuffles that stay within halves of four are the cheap ones on every target.
SAOL_INLINE Floats evens(Floats a, Floats b) {
  return __builtin_shufflevector(a, b, 0, 2, 8, 10, 4, 6, 12, 14);
}
SAOL_INLINE Floats odds(Floats a, Floats b) {
  return __builtin_shufflevector(a, b, 1, 3, 9, 11, 5, 7, 13, 15);
}
SAOL_INLINE Floats lows(Floats a, Floats b) {
  return __builtin_shufflevector(a, b, 0, 1, 2, 3, 8, 9, 10, 11);
}
SAOL_INLINE Floats highs(Floats a, Floats b) {
  return __builtin_shufflevector(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
}
SAOL_INLINE Floats pairSums(Floats a, Floats b) { return evens(a, b) + odds(a, b); }

/// Lane n is the sum of row n.
SAOL_INLINE Floats rowSums(const Square& rows) {
  const Floats upper = pairSums(pairSums(rows[0], rows[1]), pairSums(rows[2], rows[3]));
  const Floats lower = pairSums(pairSums(rows[4], rows[5]), pairSums(rows[6], rows[7]));
  return lows(upper, lower) + highs(upper, lower);
}

SAOL_INLINE Square transposed(const Square& rows) {
  Square quads;
#pragma GCC unroll 2
  for (size_t at = 0; at < kLanes; at += 4) {
    const Floats evens01 = evens(rows[at], rows[at + 1]);
    const Floats evens23 = evens(rows[at + 2], rows[at + 3]);
    const Floats odds01 = odds(rows[at], rows[at + 1]);
    const Floats odds23 = odds(rows[at + 2], rows[at + 3]);
    quads[at] = evens(evens01, evens23);
    quads[at + 1] = evens(odds01, odds23);
    quads[at + 2] = odds(evens01, evens23);
    quads[at + 3] = odds(odds01, odds23);
  }
  return {lows(quads[0], quads[4]),  lows(quads[1], quads[5]),  lows(quads[2], quads[6]),
          lows(quads[3], quads[7]),  highs(quads[0], quads[4]), highs(quads[1], quads[5]),
          highs(quads[2], quads[6]), highs(quads[3], quads[7])};
}

SAOL_INLINE void widen(const uint8_t* points, size_t count, float* out) {
  constexpr float kScale = 1.0F / 32768;
  if (count < kLanes) {
    for (size_t i = 0; i < count; ++i) out[i] = static_cast<float>(load<int16_t>(points + 2 * i)) * kScale;
    return;
  }
  for (size_t next = 0; next < count; next += kLanes) {
    const size_t at = next + kLanes <= count ? next : count - kLanes;  // The last vector may overlap.
    const Ints wide = __builtin_convertvector(load<Shorts>(points + 2 * at), Ints);
    store(out + at, __builtin_convertvector(wide, Floats) * kScale);
  }
}

SAOL_INLINE void interpolate(const float* window, uint32_t fraction, uint64_t step, Block& out) {
  constexpr int kBlendBits = kFractionBits - kPhaseBits;
  Block blends;  // How far each frame lies between two phases of the table.
  Words fractions = fraction + Words{0, 1, 2, 3, 4, 5, 6, 7} * static_cast<uint32_t>(step);
  for (size_t frame = 0; frame < kBlockFrames; frame += kLanes) {
    const Ints within = __builtin_convertvector(fractions & ((1U << kBlendBits) - 1), Ints);
    store(&blends[frame], __builtin_convertvector(within, Floats) * (1.0F / (1U << kBlendBits)));
    fractions += static_cast<uint32_t>(step * kLanes);
  }
  uint64_t position = fraction;
#pragma GCC unroll 1
  for (size_t frame = 0; frame < kBlockFrames; frame += kLanes) {
    Square products;
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane, position += step) {
      const SincPhase& phase = kSincTable[static_cast<uint32_t>(position) >> kBlendBits];
      const Floats weights = load(&phase.weights) + load(&phase.slopes) * blends[frame + lane];
      products[lane] = weights * load(window + (position >> kFractionBits));
    }
    store(&out[frame], rowSums(products));
  }
}

/// One coefficient of eight filters, moving in a straight line through a block.
struct Glide {
  Floats value;
  Floats step;

  SAOL_INLINE Glide(Filter* const* filters, float FilterCoefficients::* coefficient) : value{}, step{} {
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane) {
      value[lane] = filters[lane]->from.*coefficient;
      step[lane] = filters[lane]->to.*coefficient;
    }
    step = (step - value) * (1.0F / kBlockFrames);
  }

  SAOL_INLINE Floats next() { return value += step; }
};

SAOL_INLINE void filter(Filter* const* filters, Block* blocks) {
  Glide keep(filters, &FilterCoefficients::keep);
  Glide cross(filters, &FilterCoefficients::cross);
  Glide feed(filters, &FilterCoefficients::feed);
  Floats band{};
  Floats low{};
#pragma GCC unroll 8
  for (size_t lane = 0; lane < kLanes; ++lane) {
    band[lane] = filters[lane]->band;
    low[lane] = filters[lane]->low;
  }
  for (size_t frame = 0; frame < kBlockFrames; frame += kLanes) {
    Square square;
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane) square[lane] = load(&blocks[lane][frame]);
    square = transposed(square);
#pragma GCC unroll 8
    for (Floats& sample : square) {
      const Floats error = sample - low;
      const Floats coupling = cross.next();
      const Floats nextLow = (low + coupling * band) + feed.next() * error;
      band = keep.next() * band + coupling * error;
      sample = (low + nextLow) * 0.5F;
      low = nextLow;
    }
    square = transposed(square);
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane) store(&blocks[lane][frame], square[lane]);
  }
#pragma GCC unroll 8
  for (size_t lane = 0; lane < kLanes; ++lane) {
    filters[lane]->band = band[lane];
    filters[lane]->low = low[lane];
  }
}

SAOL_INLINE void mix(const Block& block, const Sends& sends, size_t busCount, Buses& buses) {
  constexpr size_t kVectors = kBlockFrames / kLanes;
  const float slope = 1 / sends.rampFrames;
  std::array<Floats, kVectors> progress;
#pragma GCC unroll 8
  for (size_t i = 0; i < kVectors; ++i) {
    const Floats rising = (Floats{1, 2, 3, 4, 5, 6, 7, 8} + static_cast<float>(i * kLanes)) * slope;
    progress[i] = rising < 1 ? rising : Floats{} + 1;
  }
  for (size_t bus = 0; bus < busCount; ++bus) {
    const float from = sends.from[bus];
    const float change = sends.to[bus] - from;
    if (from == 0 && change == 0) continue;
    float* out = &buses[bus][sends.offset];
#pragma GCC unroll 8
    for (size_t i = 0; i < kVectors; ++i) {
      store(out + i * kLanes,
            load(out + i * kLanes) + load(&block[i * kLanes]) * (from + change * progress[i]));
    }
  }
}

constexpr Kernels kPortable{widen, interpolate, filter, mix};

#ifdef __x86_64__
template <auto Kernel, class... Arguments>
[[gnu::target("avx2")]] void withAvx2(Arguments... arguments) {
  Kernel(arguments...);
}

constexpr Kernels kAvx2{withAvx2<widen>, withAvx2<interpolate>, withAvx2<filter>, withAvx2<mix>};
#endif

}  // namespace

const Kernels& portableKernels() noexcept { return kPortable; }

const Kernels& bestKernels() noexcept {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return kAvx2;
#endif
  return kPortable;
}

}  // namespace saol::sasbf
