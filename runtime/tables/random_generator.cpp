// The random generator (5.10.4).

#include <algorithm>
#include <numbers>

#include "runtime/dsp/noise_key.h"
#include "runtime/tables/generator_definition.h"

namespace saol::generators {
namespace {

enum class Distribution { Uniform = 1, Ramp, Exponential, Gaussian, Poisson };

Distribution distributionOf(const Input& input) {
  return static_cast<Distribution>(static_cast<int>(nearest(input.parameters[0])));
}

TablePlan planRandom(const Input& input) {
  const auto parameters = input.parameters;
  if (parameters.size() < 2) return refuse("it needs dist and p1");
  if (const double number = nearest(parameters[0]); number < 1 || number > 5) {
    return refuse("dist is {}, and must be from 1 to 5", number);
  }
  const Distribution distribution = distributionOf(input);
  if (distribution == Distribution::Exponential || distribution == Distribution::Poisson) {
    if (parameters[1] < 0) return refuse("the mean p1 is {}, and must not be negative", parameters[1]);
  } else if (parameters.size() < 3) {
    return refuse("dist {} needs p2", static_cast<int>(distribution));
  } else if (distribution == Distribution::Ramp && parameters[1] == parameters[2]) {
    return refuse("p1 and p2 of a ramp are both {}", parameters[1]);
  } else if (distribution == Distribution::Gaussian && parameters[2] <= 0) {
    return refuse("the variance p2 is {}, and must be above 0", parameters[2]);
  }
  return ofSize(input.size);
}

void fillRandom(const Input& input, std::span<float> points) {
  const double p1 = input.parameters[1], p2 = input.parameters.size() > 2 ? input.parameters[2] : 0;
  const uint64_t key = noiseBits(input.request.noiseKey, 0);
  uint64_t counter = 0;
  // In (0, 1], so that it has a logarithm.
  const auto uniform = [&] { return static_cast<double>((noiseBits(key, counter++) >> 11) + 1) * 0x1p-53; };
  const auto exponential = [&] { return -std::log(uniform()); };
  const auto fill = [&](auto draw) {
    for (float& point : points) point = static_cast<float>(draw());
  };

  switch (distributionOf(input)) {
    case Distribution::Uniform: return fill([&] { return p1 + (p2 - p1) * uniform(); });
    case Distribution::Ramp: return fill([&] { return p1 + (p2 - p1) * std::sqrt(uniform()); });
    case Distribution::Exponential: return fill([&] { return p1 * exponential(); });
    case Distribution::Gaussian:
      return fill([&] {
        const double radius = std::sqrt(2 * p2 * exponential());
        return p1 + radius * std::cos(2 * std::numbers::pi * uniform());
      });
    case Distribution::Poisson: {
      double zeros = nearest(p1 * exponential());
      return fill([&] {
        if (zeros-- > 0) return 0;
        zeros = nearest(p1 * exponential());
        return 1;
      });
    }
  }
}

}  // namespace

const Definition kRandom{planRandom, fillRandom};

}  // namespace saol::generators
