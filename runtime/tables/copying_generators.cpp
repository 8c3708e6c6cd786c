// The generators that copy points: sample, data, concat and empty.

#include <algorithm>

#include "runtime/tables/generator_definition.h"
#include "runtime/tables/sample.h"

namespace saol::generators {
namespace {

/// Copies what fits, and gives the points that are left.
std::span<float> copyInto(std::span<float> points, std::span<const float> source) {
  const size_t count = std::min(points.size(), source.size());
  std::copy_n(source.begin(), count, points.begin());
  return points.subspan(count);
}

std::span<const float> afterSkip(const Input& input) {
  const std::span<const float> points = input.request.sample->points;
  const double skip = input.parameters.empty() ? 0 : nearest(input.parameters[0]);
  return points.subspan(static_cast<size_t>(std::clamp(skip, 0.0, static_cast<double>(points.size()))));
}

/// 5.10.2
TablePlan planSample(const Input& input) {
  if (!input.request.sample) return refuse("its sound has not been supplied");
  if (input.parameters.size() > 1) return refuse("only a number of points to skip may follow the sound");
  return ofSizeOr(input.size, static_cast<double>(afterSkip(input).size()));
}

void fillSample(const Input& input, std::span<float> points) { copyInto(points, afterSkip(input)); }

/// 5.10.3
TablePlan planData(const Input& input) {
  return ofSizeOr(input.size, static_cast<double>(input.parameters.size()));
}

void fillData(const Input& input, std::span<float> points) { copyInto(points, input.parameters); }

/// 5.10.16
TablePlan planConcat(const Input& input) {
  if (input.request.sources.empty()) return refuse("it has no tables to join");
  double total = 0;
  for (const Table* source : input.request.sources) total += source->length;
  return ofSizeOr(input.size > 0 ? input.size : -1, total);
}

void fillConcat(const Input& input, std::span<float> points) {
  for (const Table* source : input.request.sources) {
    points = copyInto(points, {source->data, static_cast<size_t>(source->length)});
  }
}

/// 5.10.17
TablePlan planEmpty(const Input& input) { return ofSize(input.size); }

void fillEmpty(const Input&, std::span<float>) {}

}  // namespace

const Definition kSample{planSample, fillSample};
const Definition kData{planData, fillData};
const Definition kConcat{planConcat, fillConcat};
const Definition kEmpty{planEmpty, fillEmpty};

}  // namespace saol::generators
