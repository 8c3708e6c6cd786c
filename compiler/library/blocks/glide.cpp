#include "compiler/library/blocks/glide.h"

#include <cmath>

#include "compiler/library/blocks/interpolation.h"

namespace saol::library {

std::vector<Value> glide(const Call& call, double seconds, size_t count,
                         const std::function<std::vector<Value>()>& targets) {
  const Variable from = call.state("glide.from", Type::Float, count);
  const Variable to = call.state("glide.to", Type::Float, count);
  const Variable begun = call.state("glide.begun", Type::Int);
  const Variable frame = call.state("glide.frame", Type::Int);
  const double remaining = std::exp(-1 / (seconds * call.controlRate()));
  call.eachPeriod("glide", [&] {
    const std::vector<Value> values = targets();
    for (size_t n = 0; n < count; ++n) {
      from[n].set(select(begun.get() == 0, values[n], to[n].get()));
      to[n].set(values[n] + (from[n].get() - values[n]) * remaining);
    }
    begun.set(1);
    frame.set(0);
  });

  const Value progress = min(toFloat(frame.advance(1)) * (1.0 / call.controlPeriod()), 1);
  std::vector<Value> values;
  values.reserve(count);
  for (size_t n = 0; n < count; ++n)
    values.push_back(from[n].get() + (to[n].get() - from[n].get()) * progress);
  return values;
}

Value tapSmoothly(const Call& call, const History& history, Value samples) {
  const auto [back, t] = Position::ofFloat(clamp(samples, 1, toFloat(history.reach() - kTapMargin)));
  const Value index = history.newest() - back;
  const Points points(call, history.data());
  const auto [oldest, older] = points.pairAt(index, -2);
  const auto [newer, newest] = points.pairAt(index);

  // Catmull-Rom, from `newer` back to `older`.
  const Value slope = (older - newest) * 0.5, drop = newer - older;
  const Value cubic = slope + drop + drop + (oldest - newer) * 0.5;
  return newer + t * (slope + t * (t * cubic - (slope + drop + cubic)));
}

}  // namespace saol::library
