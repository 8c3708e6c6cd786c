// The generators that join breakpoints: step, lineseg, expseg, cubicseg and spline. A segment covers the
// points from its first x up to, but not including, its last.

#include <algorithm>

#include "runtime/tables/generator_definition.h"

namespace saol::generators {
namespace {

/// A list in which an x and its y begin every `stride` parameters.
struct Breakpoints {
  std::span<const float> parameters;
  size_t stride = 2;

  size_t last() const { return (parameters.size() - 1) / stride; }
  double x(size_t index) const { return parameters[index * stride]; }
  double y(size_t index) const { return parameters[index * stride + 1]; }
  double width(size_t index) const { return x(index + 1) - x(index); }
  double slope(size_t index) const { return (y(index + 1) - y(index)) / width(index); }
};

TablePlan planBreakpoints(double size, const Breakpoints& list) {
  if (list.x(0) != 0) return refuse("its first x is {}, and must be 0", static_cast<float>(list.x(0)));
  for (size_t index = 0; index < list.last(); ++index) {
    if (list.width(index) < 0) {
      return refuse("its x values fall from {} to {}", static_cast<float>(list.x(index)),
                    static_cast<float>(list.x(index + 1)));
    }
  }
  return ofSizeOr(size, nearest(list.x(list.last())));
}

/// `shape` takes the distance from `from`.
template <class Shape>
void fillSegment(std::span<float> points, double from, double to, Shape shape) {
  const auto bound = [&](double x) {
    return static_cast<int32_t>(std::min(std::ceil(x), static_cast<double>(points.size())));
  };
  for (int32_t index = bound(from), end = bound(to); index < end; ++index) {
    points[index] = static_cast<float>(shape(index - from));
  }
}

/// 5.10.5
TablePlan planStep(const Input& input) {
  if (input.parameters.size() % 2 == 0) return refuse("it needs pairs of x and y, and then a last x");
  return planBreakpoints(input.size, {input.parameters});
}

void fillStep(const Input& input, std::span<float> points) {
  const Breakpoints list{input.parameters};
  for (size_t index = 0; index < list.last(); ++index) {
    fillSegment(points, list.x(index), list.x(index + 1), [y = list.y(index)](double) { return y; });
  }
}

/// 5.10.6
TablePlan planLineseg(const Input& input) {
  if (input.parameters.empty() || input.parameters.size() % 2 != 0)
    return refuse("it needs pairs of x and y");
  return planBreakpoints(input.size, {input.parameters});
}

void fillLineseg(const Input& input, std::span<float> points) {
  const Breakpoints list{input.parameters};
  for (size_t index = 0; index < list.last(); ++index) {
    if (list.width(index) == 0) continue;
    fillSegment(points, list.x(index), list.x(index + 1),
                [y = list.y(index), slope = list.slope(index)](double t) { return y + slope * t; });
  }
}

/// 5.10.7
TablePlan planExpseg(const Input& input) {
  const TablePlan plan = planLineseg(input);
  if (plan.error) return plan;
  const Breakpoints list{input.parameters};
  for (size_t index = 0; index <= list.last(); ++index) {
    if (list.y(index) == 0) return refuse("y{} is 0", index + 1);
    if (list.y(index) * list.y(0) < 0) return refuse("y1 and y{} differ in sign", index + 1);
  }
  return plan;
}

void fillExpseg(const Input& input, std::span<float> points) {
  const Breakpoints list{input.parameters};
  for (size_t index = 0; index < list.last(); ++index) {
    if (list.width(index) == 0) continue;
    const double growth = std::log(list.y(index + 1) / list.y(index)) / list.width(index);
    fillSegment(points, list.x(index), list.x(index + 1),
                [y = list.y(index), growth](double t) { return y * std::exp(growth * t); });
  }
}

/// 5.10.8
TablePlan planCubicseg(const Input& input) {
  if (input.parameters.size() % 4 != 2) return refuse("its list must end with an infl value and its y");
  if (input.parameters.size() < 10) return refuse("it needs at least two x values");
  const Breakpoints list{input.parameters};
  for (size_t index = 0; index < list.last(); ++index) {
    if (list.width(index) == 0)
      return refuse("two of its x and infl values are both {}", static_cast<float>(list.x(index)));
  }
  return planBreakpoints(input.size, list);
}

void fillCubicseg(const Input& input, std::span<float> points) {
  const Breakpoints list{input.parameters};
  for (size_t middle = 1; middle < list.last(); middle += 2) {
    // Around the flat middle point the cubic is y + (b + a u) u^2, and b + a u is known at both ends.
    const double before = list.width(middle - 1), after = list.width(middle), y = list.y(middle);
    const double first = (list.y(middle - 1) - y) / (before * before);
    const double last = (list.y(middle + 1) - y) / (after * after);
    const double a = (last - first) / (before + after);
    fillSegment(points, list.x(middle - 1), list.x(middle + 1),
                [=](double t) { return y + (first + a * t) * (t - before) * (t - before); });
  }
}

/// The final form has a slope before each point but the first; the draft's has bare pairs.
Breakpoints splinePoints(std::span<const float> parameters) {
  if (parameters.size() % 3 == 2) return {parameters, 3};
  if (parameters.size() % 2 == 0) return {parameters, 2};
  return {parameters.first(parameters.size() - 1), 3};  // COR1 1.29 ends the list on a slope.
}

/// 5.10.9
TablePlan planSpline(const Input& input) {
  const size_t count = input.parameters.size();
  if (count < 4) return refuse("it needs at least two points");
  if (count % 6 == 1) return refuse("it needs x and y, and then k, x and y for each further point");
  return planBreakpoints(input.size, splinePoints(input.parameters));
}

/// The slope at inner point `at` that keeps the curvature continuous, given the slope at the point before.
/// The pull of later points at least halves with each, so the tridiagonal system is solved over a window and
/// needs no memory. The curve is flat on both sides of a jump.
double smoothSlope(const Breakpoints& list, size_t at, double slopeBefore) {
  constexpr size_t kReach = 48;
  // The slope at `index` is offset + factor * the slope at the point before.
  double offset = 0, factor = 0;
  for (size_t index = std::min(at + kReach, list.last() - 1); index >= at; --index) {
    const double left = list.width(index - 1), right = list.width(index);
    if (left == 0 || right == 0) {
      offset = factor = 0;
      continue;
    }
    const double diagonal = 2 * (left + right) + left * factor;
    offset = (3 * (right * list.slope(index - 1) + left * list.slope(index)) - left * offset) / diagonal;
    factor = -right / diagonal;
  }
  return offset + factor * slopeBefore;
}

void fillSpline(const Input& input, std::span<float> points) {
  const Breakpoints list = splinePoints(input.parameters);
  double start = 0;
  for (size_t index = 0; index < list.last(); ++index) {
    double end = 0;
    if (index + 1 < list.last()) {
      end = list.stride == 3 ? list.parameters[3 * index + 2] : smoothSlope(list, index + 1, start);
    }
    if (const double width = list.width(index); width > 0) {
      const double b = (3 * list.slope(index) - 2 * start - end) / width;
      const double a = (start + end - 2 * list.slope(index)) / (width * width);
      fillSegment(points, list.x(index), list.x(index + 1),
                  [=, y = list.y(index)](double t) { return y + t * (start + t * (b + t * a)); });
    }
    start = end;
  }
}

}  // namespace

const Definition kStep{planStep, fillStep};
const Definition kLineseg{planLineseg, fillLineseg};
const Definition kExpseg{planExpseg, fillExpseg};
const Definition kCubicseg{planCubicseg, fillCubicseg};
const Definition kSpline{planSpline, fillSpline};

}  // namespace saol::generators
