#pragma once

#include <cmath>
#include <span>

#include "runtime/tables/generators.h"

namespace saol::generators {

/// A request whose arguments are all finite, with its size taken off and rounded.
struct Input {
  const TableRequest& request;
  double size;
  std::span<const float> parameters;
};

struct Definition {
  /// Checks the parameters and finds the length.
  TablePlan (*plan)(const Input&);
  /// Sets the points, which are zero at first.
  void (*fill)(const Input&, std::span<float> points);
};

extern const Definition kSample, kData, kConcat, kEmpty;
extern const Definition kStep, kLineseg, kExpseg, kCubicseg, kSpline;
extern const Definition kPolynomial, kWindow, kHarm, kHarmPhase, kPeriodic, kBuzz;
extern const Definition kRandom;

/// Halves go up.
inline double nearest(double value) { return std::floor(value + 0.5); }

template <class... Arguments>
TablePlan refuse(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  return {.error = ErrorText(format, std::forward<Arguments>(arguments)...)};
}

/// For a size that must be given. Each point is the sum of `terms` terms.
TablePlan ofSize(double size, size_t terms = 1);
/// For a size that may be -1, which then means `natural`.
TablePlan ofSizeOr(double size, double natural);

}  // namespace saol::generators
