// A size that is a power of two is a complex transform of half that size, of the even and odd samples. Any
// other is a convolution with a chirp, after Bluestein. The complex transform is Stockham's, whose passes
// read and write in order and leave nothing to sort.

#include "runtime/dsp/fft.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

#include "runtime/dsp/float8.h"

namespace saol {
namespace {

using Split = RealFft::Split;

constexpr size_t kLanes = Float8::kSize;
constexpr size_t kMinPoints = 2 * kLanes;
/// Between the arrays: room for one more point, and a stagger that keeps them in different cache sets.
constexpr size_t kGap = 48;
constexpr size_t kSplitCount = 5;

struct Complex8 {
  Float8 re, im;

  SAOL_INLINE static Complex8 load(const float* re, const float* im, size_t at) {
    return {Float8::load(re + at), Float8::load(im + at)};
  }
  SAOL_INLINE static Complex8 load(Split from, size_t at) { return load(from.re, from.im, at); }
  /// The conjugates of point `at` and the seven before it.
  SAOL_INLINE static Complex8 mirror(const float* re, const float* im, size_t at) {
    return {reversed(Float8::load(re + at + 1 - kLanes)), -reversed(Float8::load(im + at + 1 - kLanes))};
  }
  SAOL_INLINE static Complex8 all(Split from, size_t at) {
    return {Float8::all(from.re[at]), Float8::all(from.im[at])};
  }
  SAOL_INLINE void store(Split to, size_t at) const {
    re.store(to.re + at);
    im.store(to.im + at);
  }

  SAOL_INLINE Complex8 operator+(const Complex8& other) const { return {re + other.re, im + other.im}; }
  SAOL_INLINE Complex8 operator-(const Complex8& other) const { return {re - other.re, im - other.im}; }
  SAOL_INLINE Complex8 operator*(float factor) const { return {re * factor, im * factor}; }
  SAOL_INLINE Complex8 operator*(const Complex8& other) const {
    return {re * other.re - im * other.im, re * other.im + im * other.re};
  }
  SAOL_INLINE Complex8 timesI() const { return {-im, re}; }
  SAOL_INLINE Complex8 conjugate() const { return {re, -im}; }
};

/// Each run of `Run` lanes takes the value of its first.
template <int Run>
SAOL_INLINE inline Float8 firstOfRuns(const Float8& x) {
  return pick<0, 1 / Run * Run, 2 / Run * Run, 3 / Run * Run, 4, 5 / Run * Run, 6 / Run * Run, 7 / Run * Run>(
      x, x);
}

/// A radix-2 pass whose stride is less than a vector.
template <int Stride>
SAOL_INLINE inline void narrowPass(Split from, Split to, Split twiddles, size_t points) {
  for (size_t at = 0; at < points / 2; at += kLanes) {
    const Complex8 a = Complex8::load(from, at), b = Complex8::load(from, at + points / 2);
    const Complex8 twiddle = Complex8::load(twiddles, at);
    const Complex8 sum = a + b;
    const Complex8 difference =
        (a - b) * Complex8{firstOfRuns<Stride>(twiddle.re), firstOfRuns<Stride>(twiddle.im)};
    const auto re = interleave<Stride>(sum.re, difference.re), im = interleave<Stride>(sum.im, difference.im);
    Complex8{re[0], im[0]}.store(to, 2 * at);
    Complex8{re[1], im[1]}.store(to, 2 * at + kLanes);
  }
}

SAOL_INLINE inline void radix4Pass(Split from, Split to, Split twiddles, size_t points, size_t stride) {
  const size_t quarter = points / 4;
  for (size_t first = 0; first < quarter; first += stride) {
    const Complex8 w1 = Complex8::all(twiddles, first), w2 = Complex8::all(twiddles, 2 * first);
    const Complex8 w3 = Complex8::all(twiddles, 3 * first);
    for (size_t at = first, out = 4 * first; at < first + stride; at += kLanes, out += kLanes) {
      const Complex8 a = Complex8::load(from, at), b = Complex8::load(from, at + quarter);
      const Complex8 c = Complex8::load(from, at + 2 * quarter), d = Complex8::load(from, at + 3 * quarter);
      const Complex8 evenSum = a + c, evenDifference = a - c, oddSum = b + d,
                     oddDifference = (b - d).timesI();
      (evenSum + oddSum).store(to, out);
      ((evenDifference - oddDifference) * w1).store(to, out + stride);
      ((evenSum - oddSum) * w2).store(to, out + 2 * stride);
      ((evenDifference + oddDifference) * w3).store(to, out + 3 * stride);
    }
  }
}

SAOL_INLINE inline void lastRadix2Pass(Split data, size_t points) {
  for (size_t at = 0; at < points / 2; at += kLanes) {
    const Complex8 a = Complex8::load(data, at), b = Complex8::load(data, at + points / 2);
    (a + b).store(data, at);
    (a - b).store(data, at + points / 2);
  }
}

/// Sets `to[k]` to exp(-2 pi i k / cycle).
void fillRotations(Split to, size_t count, size_t cycle) {
  const double angle = -2 * std::numbers::pi / static_cast<double>(cycle);
  const double cosine = std::cos(angle), sine = std::sin(angle);
  double re = 1, im = 0;
  for (size_t at = 0; at < count; ++at) {
    to.re[at] = static_cast<float>(re);
    to.im[at] = static_cast<float>(im);
    im = std::exchange(re, re * cosine - im * sine) * sine + im * cosine;
  }
}

size_t pointsFor(size_t size) {
  const bool halves = std::has_single_bit(size) && size / 2 >= kMinPoints;
  return halves ? size / 2 : std::max(std::bit_ceil(2 * size - 1), kMinPoints);
}

}  // namespace

size_t RealFft::workspaceSize(size_t size) { return 2 * kSplitCount * (pointsFor(size) + kGap) + size; }

RealFft::RealFft(size_t size, std::span<float> workspace) noexcept
    : points_(pointsFor(size)),
      scale_(static_cast<float>(1 / std::sqrt(size))),
      signal_(workspace.last(size)) {
  float* next = workspace.data();
  for (Split* split :
       std::array<Split*, kSplitCount>{&data_, &spare_, &twiddles_, &rotations_, &chirpFilter_}) {
    *split = {next, next + points_ + kGap};
    next += 2 * (points_ + kGap);
  }
  fillRotations(twiddles_, points_ / 4 * 3, points_);
  if (isChirped()) {
    prepareChirp();
  } else {
    fillRotations(rotations_, points_, size);
  }
}

/// Replaces `data_` with its complex DFT.
Split RealFft::transform() noexcept {
  vectorised([this]() SAOL_INLINE {
    narrowPass<1>(data_, spare_, twiddles_, points_);
    narrowPass<2>(spare_, data_, twiddles_, points_);
    narrowPass<4>(data_, spare_, twiddles_, points_);
    std::swap(data_, spare_);
    size_t stride = kLanes;
    for (; 4 * stride <= points_; stride *= 4) {
      radix4Pass(data_, spare_, twiddles_, points_, stride);
      std::swap(data_, spare_);
    }
    if (stride < points_) lastRadix2Pass(data_, points_);
  });
  return data_;
}

void RealFft::forward(float* re, float* im) noexcept {
  if (isChirped()) {
    std::ranges::copy(signal_, data_.re);
    std::fill_n(data_.im, signal_.size(), 0.0F);
    const Split bins = convolveWithChirp();
    std::copy_n(bins.re, signal_.size(), re);
    std::copy_n(bins.im, signal_.size(), im);
    return;
  }
  vectorised([signal = signal_.data(), data = data_, points = points_]() SAOL_INLINE {
    for (size_t at = 0; at < points; at += kLanes) {
      const Float8 low = Float8::load(signal + 2 * at), high = Float8::load(signal + 2 * at + kLanes);
      Complex8{pick<0, 2, 4, 6, 8, 10, 12, 14>(low, high), pick<1, 3, 5, 7, 9, 11, 13, 15>(low, high)}.store(
          data, at);
    }
  });
  const Split data = transform();
  data.re[points_] = data.re[0];
  data.im[points_] = data.im[0];
  vectorised([data, bins = Split{re, im}, rotations = rotations_, points = points_,
              scale = scale_ / 2]() SAOL_INLINE {
    for (size_t at = 0; at < points; at += kLanes) {
      const Complex8 z = Complex8::load(data, at), mirror = Complex8::mirror(data.re, data.im, points - at);
      const Complex8 even = z + mirror, odd = (mirror - z).timesI() * Complex8::load(rotations, at);
      ((even + odd) * scale).store(bins, at);
      ((even - odd) * scale).store(bins, at + points);
    }
  });
}

// The inverse of a spectrum is the conjugate of the transform of its conjugate.
void RealFft::inverse(const float* re, const float* im) noexcept {
  if (isChirped()) {
    std::copy_n(re, signal_.size(), data_.re);
    std::transform(im, im + signal_.size(), data_.im, [](float part) { return -part; });
    std::copy_n(convolveWithChirp().re, signal_.size(), signal_.begin());
    return;
  }
  // Only the symmetric part of the spectrum has a real inverse. Bin 0 is its own mirror, and is done apart.
  vectorised(
      [re, im, data = data_, rotations = rotations_, points = points_, scale = scale_ / 2]() SAOL_INLINE {
        for (size_t first = 0; first < points; first += kLanes) {
          const size_t at = std::max<size_t>(first, 1);
          const Complex8 low = Complex8::load(re, im, at) + Complex8::mirror(re, im, 2 * points - at);
          const Complex8 high = Complex8::load(re, im, points + at) + Complex8::mirror(re, im, points - at);
          const Complex8 odd = (low - high) * Complex8::load(rotations, at).conjugate();
          ((low + high + odd.timesI()) * scale).conjugate().store(data, at);
        }
      });
  data_.re[0] = (re[0] + re[points_]) * scale_;
  data_.im[0] = (re[points_] - re[0]) * scale_;
  vectorised([data = transform(), signal = signal_.data(), points = points_]() SAOL_INLINE {
    for (size_t at = 0; at < points; at += kLanes) {
      const Complex8 pairs = Complex8::load(data, at).conjugate();
      const auto [low, high] = interleave<1>(pairs.re, pairs.im);
      low.store(signal + 2 * at);
      high.store(signal + 2 * at + kLanes);
    }
  });
}

void RealFft::prepareChirp() noexcept {
  const size_t size = signal_.size();
  const float scale = scale_ / static_cast<float>(points_);
  for (size_t at = 0; at < size; ++at) {
    const double angle =
        -std::numbers::pi * static_cast<double>(at * at % (2 * size)) / static_cast<double>(size);
    rotations_.re[at] = static_cast<float>(std::cos(angle));
    rotations_.im[at] = static_cast<float>(std::sin(angle));
    const size_t opposite = (points_ - at) % points_;
    data_.re[at] = data_.re[opposite] = rotations_.re[at] * scale;
    data_.im[at] = data_.im[opposite] = -rotations_.im[at] * scale;
  }
  transform();
  std::swap(data_, chirpFilter_);
}

/// The scaled DFT of the first `size` points of `data_`.
Split RealFft::convolveWithChirp() noexcept {
  std::fill(data_.re + signal_.size(), data_.re + points_, 0.0F);
  std::fill(data_.im + signal_.size(), data_.im + points_, 0.0F);
  const auto update = [this](Split factors, const auto& combine) {
    vectorised([&, data = data_, points = points_]() SAOL_INLINE {
      for (size_t at = 0; at < points; at += kLanes) {
        combine(Complex8::load(data, at), Complex8::load(factors, at)).store(data, at);
      }
    });
  };
  update(rotations_, [](const Complex8& x, const Complex8& chirp) SAOL_INLINE { return x * chirp; });
  transform();
  update(chirpFilter_,
         [](const Complex8& x, const Complex8& filter) SAOL_INLINE { return (x * filter).conjugate(); });
  transform();
  update(rotations_,
         [](const Complex8& x, const Complex8& chirp) SAOL_INLINE { return x.conjugate() * chirp; });
  return data_;
}

}  // namespace saol
