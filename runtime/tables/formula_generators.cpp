// The generators that evaluate a formula: polynomial, window, and the sums of sinusoids.

#include <algorithm>
#include <array>
#include <numbers>
#include <ranges>

#include "runtime/tables/generator_definition.h"

namespace saol::generators {
namespace {

using std::numbers::pi;

constexpr size_t kBlock = 64;

struct Phasor {
  double re = 1, im = 0;

  static Phasor polar(double radius, double angle) {
    return {radius * std::cos(angle), radius * std::sin(angle)};
  }
  Phasor operator*(Phasor other) const {
    return {re * other.re - im * other.im, re * other.im + im * other.re};
  }
};

/// Adds amplitude * sin(step * index + phase). One block of the sinusoid is rotated into each place, which
/// vectorises and calls no sine per point.
void addSinusoid(std::span<float> points, double amplitude, double step, double phase) {
  if (amplitude == 0) return;
  std::array<double, kBlock> cosines, sines;
  const Phasor rotation = Phasor::polar(1, step);
  Phasor blockRotation;
  for (size_t index = 0; index < std::min(kBlock, points.size());
       ++index, blockRotation = blockRotation * rotation) {
    cosines[index] = blockRotation.re;
    sines[index] = blockRotation.im;
  }
  Phasor start = Phasor::polar(amplitude, phase);
  for (size_t first = 0; first < points.size(); first += kBlock, start = start * blockRotation) {
    const std::span<float> block = points.subspan(first, std::min(kBlock, points.size() - first));
    for (size_t index = 0; index < block.size(); ++index) {
      block[index] += static_cast<float>(start.im * cosines[index] + start.re * sines[index]);
    }
  }
}

/// The angle per point of `cycles` cycles over the table.
double stepOf(double cycles, size_t length) {
  const auto size = static_cast<double>(length);
  return 2 * pi * std::fmod(cycles, size) / size;
}

/// Completes a cycle that is even (`sign` 1) or odd (-1) from its first half.
void mirror(std::span<float> points, float sign) {
  for (size_t index = 1; 2 * index < points.size(); ++index)
    points[points.size() - index] = sign * points[index];
}

/// 5.10.12
TablePlan planHarm(const Input& input) { return ofSize(input.size, input.parameters.size()); }

void fillHarm(const Input& input, std::span<float> points) {
  double harmonic = 0;
  for (const float amplitude : input.parameters) {
    addSinusoid(points.first((points.size() + 1) / 2), amplitude, stepOf(++harmonic, points.size()), 0);
  }
  mirror(points, -1);
}

/// 5.10.13
TablePlan planHarmPhase(const Input& input) {
  if (input.parameters.size() % 2 != 0) return refuse("it needs pairs of amplitude and phase");
  return ofSize(input.size, input.parameters.size() / 2);
}

void fillHarmPhase(const Input& input, std::span<float> points) {
  double harmonic = 0;
  for (auto rest = input.parameters; !rest.empty(); rest = rest.subspan(2)) {
    addSinusoid(points, rest[0], stepOf(++harmonic, points.size()), rest[1]);
  }
}

/// 5.10.14
TablePlan planPeriodic(const Input& input) {
  if (input.parameters.size() % 3 != 0) return refuse("it needs triples of frequency, amplitude and phase");
  return ofSize(input.size, input.parameters.size() / 3);
}

void fillPeriodic(const Input& input, std::span<float> points) {
  for (auto rest = input.parameters; !rest.empty(); rest = rest.subspan(3)) {
    addSinusoid(points, rest[1], stepOf(rest[0], points.size()), rest[2]);
  }
}

/// 5.10.15. The draft has a level before the rolloff.
TablePlan planBuzz(const Input& input) {
  const auto parameters = input.parameters;
  if (parameters.size() != 3 && parameters.size() != 4) return refuse("it needs nharm, lowharm and rolloff");
  if (input.size > 0) return ofSize(input.size);
  if (nearest(parameters[0]) <= 0) return refuse("neither its size nor nharm is above 0");
  return ofSize(2 * (nearest(parameters[0]) + nearest(parameters[1])));
}

/// The partials are a geometric series, so a point costs the same for any number of them.
void fillBuzz(const Input& input, std::span<float> points) {
  const auto size = static_cast<double>(points.size());
  const double lowest = nearest(input.parameters[1]) + 1;
  double count = nearest(input.parameters[0]);
  if (count <= 0) count = std::floor(size / 2 - (lowest - 1));
  if (count <= 0) return;
  const double level = input.parameters.size() == 4 ? input.parameters[2] : 1;
  const double rolloff = input.parameters.back(), magnitude = std::abs(rolloff);

  // The series and its scale are both divided by the largest power of the rolloff, so nothing overflows.
  const double first = magnitude > 1 ? std::pow(magnitude, -count) : 1;
  const double beyond = std::pow(rolloff / std::max(magnitude, 1.0), count);
  const double scale =
      magnitude == 1 ? 1 / (count + 1) : (1 - magnitude) / (first - std::abs(beyond) * magnitude);

  for (size_t index = 0; 2 * index <= points.size(); ++index) {
    const auto partial = [&](double harmonic, double amplitude) {
      return Phasor::polar(amplitude,
                           stepOf(std::fmod(harmonic, size) * static_cast<double>(index), points.size()));
    };
    const Phasor ratio = partial(1, rolloff), head = partial(lowest, first),
                 tail = partial(lowest + count, beyond);
    const Phasor divisor{1 - ratio.re, -ratio.im};
    const double norm = divisor.re * divisor.re + divisor.im * divisor.im;
    const double sum = norm < 1e-24
                           ? head.re * count
                           : ((head.re - tail.re) * divisor.re + (head.im - tail.im) * divisor.im) / norm;
    points[index] = static_cast<float>(level * scale * sum);
  }
  mirror(points, 1);
}

/// 5.10.10
TablePlan planPolynomial(const Input& input) {
  if (input.parameters.size() < 3) return refuse("it needs xmin, xmax and at least one coefficient");
  if (input.parameters[0] == input.parameters[1])
    return refuse("xmin and xmax are both {}", input.parameters[0]);
  return ofSize(input.size, input.parameters.size() - 2);
}

void fillPolynomial(const Input& input, std::span<float> points) {
  const double low = input.parameters[0], high = input.parameters[1];
  const double step = (high - low) / static_cast<double>(points.size());
  const auto coefficients = input.parameters.subspan(2);
  for (size_t first = 0; first < points.size(); first += kBlock) {
    std::array<double, kBlock> x, sum{};
    for (size_t index = 0; index < kBlock; ++index)
      x[index] = high - step * static_cast<double>(first + index);
    for (const float coefficient : std::views::reverse(coefficients)) {
      for (size_t index = 0; index < kBlock; ++index) sum[index] = sum[index] * x[index] + coefficient;
    }
    std::copy_n(sum.begin(), std::min(kBlock, points.size() - first), &points[first]);
  }
}

enum class Window { Hamming = 1, Hann, Bartlett, Gaussian, Kaiser, Boxcar };

constexpr int kBesselTerms = 48;

/// I0(x) / e^x, which does not overflow: the power series, or for large x the asymptotic one.
double scaledBessel(double x) {
  const bool isLarge = x > 24;
  double sum = 1, term = 1;
  for (int k = 1; k <= kBesselTerms && term > 1e-12 * sum; ++k) {
    term *= isLarge ? (2 * k - 1) * (2 * k - 1) / (8 * k * x) : x * x / (4 * k * k);
    sum += term;
  }
  return isLarge ? sum / std::sqrt(2 * pi * x) : sum * std::exp(-x);
}

/// 5.10.11
TablePlan planWindow(const Input& input) {
  if (input.parameters.empty()) return refuse("it needs a type");
  const double type = nearest(input.parameters[0]);
  if (type < 1 || type > 6) return refuse("its type is {}, and must be from 1 to 6", type);
  if (type != static_cast<int>(Window::Kaiser)) return ofSize(input.size);
  if (input.parameters.size() < 2) return refuse("the Kaiser window needs its parameter p");
  return ofSize(input.size, kBesselTerms);
}

void fillWindow(const Input& input, std::span<float> points) {
  const auto size = static_cast<double>(points.size());
  const double middle = (size - 1) / 2;
  const auto fill = [&](auto shape) {
    double x = 0;
    for (float& point : points) point = static_cast<float>(shape(x++));
  };
  const auto raisedCosine = [&](double mean) {
    std::ranges::fill(points, static_cast<float>(mean));
    addSinusoid(points, mean - 1, pi / middle, pi / 2);
  };

  auto type = static_cast<Window>(static_cast<int>(nearest(input.parameters[0])));
  if (points.size() == 1 && type != Window::Gaussian) type = Window::Boxcar;  // The formulas give 0 / 0.
  switch (type) {
    case Window::Hamming: return raisedCosine(0.54);
    case Window::Hann: return raisedCosine(0.5);
    case Window::Bartlett: return fill([&](double x) { return 1 - std::abs(x - middle) / middle; });
    case Window::Gaussian:  // COR1 1.30
      return fill([&](double x) { return std::exp(-18 * (x / size - 0.5) * (x / size - 0.5)); });
    case Window::Kaiser: {
      const double p = std::abs(input.parameters[1]), peak = scaledBessel(p * middle);
      return fill([&](double x) {
        const double argument = p * std::sqrt(x * (2 * middle - x));
        return scaledBessel(argument) / peak * std::exp(argument - p * middle);
      });
    }
    case Window::Boxcar: return fill([](double) { return 1; });
  }
}

}  // namespace

const Definition kHarm{planHarm, fillHarm};
const Definition kHarmPhase{planHarmPhase, fillHarmPhase};
const Definition kPeriodic{planPeriodic, fillPeriodic};
const Definition kBuzz{planBuzz, fillBuzz};
const Definition kPolynomial{planPolynomial, fillPolynomial};
const Definition kWindow{planWindow, fillWindow};

}  // namespace saol::generators
