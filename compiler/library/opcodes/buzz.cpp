// buzz (5.9.7.8, COR1 1.19) in closed form. With N partials, rolloff r and h half the fundamental's phase,
// the scaled sum is the real part of
//
//   exp(i middle) (cos Nh - i P sin Nh) / (cos h - i Q sin h),   Q = (1 + r) / (1 - r),  P = (1 + r^N) / (1 -
//   r^N)
//
// where `middle` is the mean phase of the partials. Unlike the usual geometric series it has no difference of
// nearly equal terms, so it stays accurate at the pulse even for r = 1. A negative r adds a quarter turn to
// h.

#include <array>
#include <numbers>

#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/elementary.h"
#include "compiler/library/blocks/phase.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

constexpr double kMaxPartials = 0x1p20;

Value hyperbolicCotangent(Value x) {
  static constexpr std::array kSeries{1.0, 1.0 / 3, -1.0 / 45, 2.0 / 945, -1.0 / 4725};
  const Value decay = exp2(abs(x) * (-2 * std::numbers::log2e));
  const Value isSmall = abs(x) < 0.5;
  return select(isSmall, polynomial(x * x, kSeries), 1 + decay) /
         select(isSmall, x, select(x < 0, decay - 1, 1 - decay));
}

/// The u for which Q = coth u and P = coth Nu. A rolloff of 1 is taken as a hair below it.
Value dampingOf(Value rolloff) {
  const Value damping = log2(clamp(abs(rolloff), 1e-12, 1e12)) * (-std::numbers::ln2 / 2);
  return select(damping == 0, 1e-14, damping);
}

Value buzz(const Call& call) {
  const Value cps = call[0];
  const Value skipped = floor(min(nonNegativeArgument(call, 2), kMaxPartials));
  const Value belowNyquist = floor(call.sampleRate() / 2 / abs(cps)) - skipped;
  const Value wanted = select(call[1] > 0, floor(call[1]) + 1, belowNyquist);
  const Value partials = clamp(wanted, 1, kMaxPartials);
  const Value damping = dampingOf(call[3]);

  const Value halfPhase = highWord(advanceFromZero(call, "phase", phaseStep(cps, call.sampleRate()))) >> 1;
  const Value half = halfPhase + (toInt(call[3] < 0) << 30);
  const Value halfOfAll = half * toInt(partials);
  const Value middle = halfPhase * (2 * toInt(skipped) + 2) + halfOfAll - half;

  const Value a = cosineOfPhase(halfOfAll);
  const Value b = sineOfPhase(halfOfAll) * hyperbolicCotangent(partials * damping);
  const Value c = cosineOfPhase(half);
  const Value d = sineOfPhase(half) * hyperbolicCotangent(damping);
  const Value sum =
      (cosineOfPhase(middle) * (a * c + b * d) + sineOfPhase(middle) * (b * c - a * d)) / (c * c + d * d);
  return select(wanted >= 1, sum, 0);
}

constexpr auto kKernels = std::to_array<Kernel>({{"buzz", buzz}});

}  // namespace

std::span<const Kernel> buzzKernels() { return kKernels; }

}  // namespace saol::library
