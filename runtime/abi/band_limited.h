#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace saol {

/// Interpolation reads the points from `index + 1 - kInterpolationReach` to `index + kInterpolationReach`.
inline constexpr int32_t kInterpolationReach = 4;

/// `interp 1` (5.8.5.2.5), from the 2 * kInterpolationReach points around the place. `Number` is a float, or
/// the compiler's value for one.
///
/// The straight line between the middle points, plus a bend that vanishes on them and on any straight signal.
/// The weights are a minimax fit to an ideal delay up to a quarter of the sampling rate, with the error
/// divided by the frequency squared, so that smooth tables come out better than with a straight line too.
template <class Number>
Number bandLimited(std::span<const Number> points, Number fraction) {
  constexpr std::array kEven{-0.55919709F, 0.1472109F, -0.022286951F};
  constexpr std::array kOdd{-0.37223857F, 0.058980482F, -0.0065084987F};
  constexpr std::array kEvenSquared{0.17371645F, -0.087516902F, 0.014964244F};
  const auto weightedSum = [](const std::array<Number, 3>& values, const std::array<float, 3>& weights) {
    return values[0] * weights[0] + values[1] * weights[1] + values[2] * weights[2];
  };

  const Number left = points[kInterpolationReach - 1];
  const Number right = points[kInterpolationReach];
  const Number middle = left + right;
  const Number rise = right - left;
  std::array<Number, 3> even;
  std::array<Number, 3> odd;
  for (size_t n = 0; n < even.size(); ++n) {
    const Number before = points[kInterpolationReach - 2 - n];
    const Number after = points[kInterpolationReach + 1 + n];
    even[n] = after + before - middle;
    odd[n] = after - before - rise * static_cast<float>(2 * n + 3);
  }
  const Number centred = fraction - 0.5F;
  const Number bend = weightedSum(even, kEven) +
                      centred * (weightedSum(odd, kOdd) + centred * weightedSum(even, kEvenSquared));
  return left + fraction * (rise + (1 - fraction) * bend);
}

}  // namespace saol
