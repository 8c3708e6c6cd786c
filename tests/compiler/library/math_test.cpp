// Pure kernels fold on constant arguments, so their values can be had from the builder alone.

#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <complex>
#include <functional>
#include <limits>
#include <numbers>
#include <random>

#include "compiler/library/blocks/buffers.h"
#include "compiler/library/blocks/elementary.h"
#include "compiler/library/blocks/interpolation.h"
#include "compiler/library/blocks/phase.h"
#include "compiler/library/kernel.h"
#include "compiler/library/signatures.h"

namespace saol::library {
namespace {

using std::numbers::pi;

constexpr float kInfinity = std::numeric_limits<float>::infinity();
constexpr float kLargest = std::numeric_limits<float>::max();
constexpr std::array kBothMethods{Rate::Init, Rate::Audio};

class Folder {
 public:
  explicit Folder(uint32_t sampleRate = 44100) : module_{.sampleRate = sampleRate, .controlRate = 100} {
    builder.moveTo({.range = {sources_.add("test.saol", "call"), 0, 4}});
  }

  Call call(std::string_view opcode, Rate rate, const std::vector<float>& numbers) {
    std::vector<Argument> arguments;
    arguments.reserve(numbers.size());
    for (const float number : numbers) arguments.push_back({.rate = rate, .value = builder.number(number)});
    return {environment_, opcode, rate, state_, builder.integer(0), arguments};
  }
  bool failed() const { return !module_.faults.empty(); }

  ir::Unit unit;
  ir::Builder builder{unit};

 private:
  ModuleDescriptor module_;
  SourceManager sources_;
  Environment environment_{builder, module_, sources_, {}};
  OpcodeState state_;
};

struct Result {
  float value;
  bool failed;
};

Result evaluate(std::string_view opcode, Rate rate, const std::vector<float>& arguments) {
  Folder folder;
  const Value result = findKernel(opcode)->compute(folder.call(opcode, rate, arguments));
  return {static_cast<float>(result.constant().value()), folder.failed()};
}

double apply(const std::function<Value(Value)>& function, Type type, double x) {
  Folder folder;
  return function(folder.builder.constant(type, x)).constant().value();
}

double ulpsBetween(double value, double exact) {
  return std::abs(value - exact) / std::ldexp(1.0, std::max(std::ilogb(exact), -126) - 23);
}

/// Half of them evenly spread, and half even in their bits, which favours the small ones.
std::vector<float> samplesBetween(float low, float high, size_t count = 3000) {
  std::mt19937 random(1);
  std::vector<float> samples{low, high};
  while (samples.size() < count) {
    const auto anyFloat = std::bit_cast<float>(static_cast<uint32_t>(random()));
    if (!std::isnormal(anyFloat) || anyFloat < low || anyFloat > high) continue;
    samples.push_back(anyFloat);
    samples.push_back(static_cast<float>(low + (double{high} - low) * random() * 0x1p-32));
  }
  return samples;
}

struct Function {
  const char* opcode;
  double (*exact)(double);
  float low, high;
  double ulpsPerSample;
};

void PrintTo(const Function& function, std::ostream* out) { *out << function.opcode; }

class Accuracy : public testing::TestWithParam<Function> {
 protected:
  static double worstError(Rate rate) {
    const Function& function = GetParam();
    double worst = 0;
    for (const float x : samplesBetween(function.low, function.high)) {
      const Result result = evaluate(function.opcode, rate, {x});
      EXPECT_FALSE(result.failed) << x;
      worst = std::max(worst, ulpsBetween(result.value, function.exact(x)));
    }
    return worst;
  }
};

TEST_P(Accuracy, SlowCallsAreRoundedCorrectly) { EXPECT_LT(worstError(Rate::Init), 0.501); }

TEST_P(Accuracy, AudioCallsAreGoodToAFewUlp) { EXPECT_LT(worstError(Rate::Audio), GetParam().ulpsPerSample); }

INSTANTIATE_TEST_SUITE_P(
    Math, Accuracy,
    testing::Values(Function{"sin", [](double x) { return std::sin(x); }, -399, 399, 3},
                    Function{"sin", [](double x) { return std::sin(x); }, -kLargest, kLargest, 3},
                    Function{"cos", [](double x) { return std::cos(x); }, -399, 399, 3},
                    Function{"cos", [](double x) { return std::cos(x); }, -1e6, 1e6, 3},
                    Function{"exp", [](double x) { return std::exp(x); }, -86, 88.7, 3},
                    Function{"ampdb", [](double x) { return std::pow(10, (x - 90) / 20); }, -600, 800, 3},
                    Function{"log", [](double x) { return std::log(x); }, 1e-37, kLargest, 4},
                    Function{"log", [](double x) { return std::log(x); }, 0.5, 2, 4},
                    Function{"log10", [](double x) { return std::log10(x); }, 0.01, 100, 4},
                    Function{"dbamp", [](double x) { return 90 + 20 * std::log10(x); }, 0.001, 100, 4},
                    Function{"atan", [](double x) { return std::atan(x); }, -kLargest, kLargest, 3},
                    Function{"atan", [](double x) { return std::atan(x); }, -4, 4, 3},
                    Function{"asin", [](double x) { return std::asin(x); }, -1, 1, 4},
                    Function{"acos", [](double x) { return std::acos(x); }, -1, 1, 4}));

TEST(Math, SineKeepsItsDigitsAtItsZeros) {
  for (int quarter = 1; quarter < 1000; ++quarter) {
    const auto x = static_cast<float>(quarter * pi / 2);
    const bool isCosine = quarter % 2 == 1;
    const double exact = isCosine ? std::cos(double{x}) : std::sin(double{x});
    for (const Rate rate : kBothMethods) {
      EXPECT_LT(ulpsBetween(evaluate(isCosine ? "cos" : "sin", rate, {x}).value, exact), 4) << x;
    }
  }
}

TEST(Math, SineNeverPassesOne) {
  for (float x = 1.5700F; x < 1.5716F; x = std::nextafter(x, 2.0F)) {
    ASSERT_LE(apply(sineOfReduced, Type::Float, x), 1) << x;
  }
}

TEST(Math, PowerIsAccurateForLargeExponents) {
  for (const float x : samplesBetween(0.01, 50, 60)) {
    for (const float y : samplesBetween(-18, 18, 40)) {
      EXPECT_LT(ulpsBetween(evaluate("pow", Rate::Audio, {x, y}).value, std::pow(double{x}, double{y})),
                0.51);
    }
  }
}

struct Case {
  const char* opcode;
  std::vector<float> arguments;
  float expected;
};

void expectAll(const std::vector<Case>& cases, bool failing) {
  for (const Case& one : cases) {
    for (const Rate rate : kBothMethods) {
      const Result result = evaluate(one.opcode, rate, one.arguments);
      EXPECT_EQ(result.value, one.expected) << one.opcode << " " << one.arguments[0];
      EXPECT_EQ(result.failed, failing) << one.opcode << " " << one.arguments[0];
    }
  }
}

TEST(Math, RoundValuesAreExact) {
  expectAll({{"pow", {2, 3}, 8},
             {"pow", {10, -1}, 0.1F},
             {"pow", {-3, 3}, -27},
             {"pow", {-2, -3}, -0.125},
             {"pow", {-2, 20}, 1048576},
             {"pow", {9, 0.5}, 3},
             {"pow", {0, 0}, 1},
             {"pow", {0, 2.5}, 0},
             {"pow", {7, 0}, 1},
             {"pow", {2, -1000}, 0},
             {"exp", {0}, 1},
             {"exp", {-1000}, 0},
             {"log", {1}, 0},
             {"ampdb", {90}, 1},
             {"dbamp", {1}, 90},
             {"sin", {0}, 0},
             {"cos", {0}, 1},
             {"sin", {float(pi / 2)}, 1},
             {"cos", {float(pi)}, -1},
             {"acos", {1}, 0},
             {"acos", {-1}, float(pi)},
             {"asin", {1}, float(pi / 2)},
             {"sqrt", {0}, 0},
             {"int", {-3e9}, -3e9},
             {"int", {-2.75}, -2},
             {"frac", {-2.75}, -0.75},
             {"ceil", {-2.75}, -2},
             {"floor", {-2.25}, -3},
             {"sgn", {-1e-30}, -1},
             {"sgn", {0}, 0},
             {"min", {3, -1, 2}, -1},
             {"max", {3, 7, 2}, 7},
             {"octpch", {7.09}, 7.75},
             {"octpch", {7.5}, 7},
             {"midipch", {8}, 60},
             {"pchmidi", {57.4}, 7.09F},
             {"midioct", {7.75}, 57},
             {"octmidi", {57}, 7.75},
             {"pchoct", {7.75}, 7.09F}},
            false);
  EXPECT_EQ(evaluate("log10", Rate::Control, {1000}).value, 3);
  EXPECT_EQ(evaluate("ampdb", Rate::Control, {110}).value, 10);
}

TEST(Math, ErrorsAreReportedAndGiveADefinedValue) {
  expectAll({{"sqrt", {-1}, 0},
             {"pow", {0, -1}, 0},
             {"pow", {10, 39}, 0},
             {"pow", {2, 128}, 0},
             {"pow", {-4, 0.5}, 2},
             {"exp", {89}, 0},
             {"acos", {1.5}, 0},
             {"sin", {kInfinity}, 0},
             {"midipch", {3}, 0}},
            true);
}

TEST(Math, NoPureOpcodeLetsANonNumberThrough) {
  for (const Signature& signature : signatures()) {
    if (!signature.isPure || signature.name == "sgn") continue;
    for (const Rate rate : kBothMethods) {
      for (const float bad : {NAN, kInfinity, -kInfinity, kLargest, -kLargest, 0.0F}) {
        const Result result = evaluate(signature.name, rate, std::vector(signature.required, bad));
        EXPECT_TRUE(std::isfinite(result.value)) << signature.name << " " << bad;
        EXPECT_TRUE(result.failed || !std::isnan(bad)) << signature.name;
      }
    }
  }
}

TEST(Elementary, OctavesOfTheTuningAreExact) {
  for (const Type type : {Type::Float, Type::Double}) {
    for (int octave = -5; octave <= 5; ++octave) {
      EXPECT_EQ(apply([](Value key) { return exponential(key, 12, 69); }, type, 69 + 12 * octave),
                std::ldexp(1, octave));
    }
  }
}

TEST(Elementary, SineOfAPhaseCoversTheCircle) {
  for (int64_t phase = INT32_MIN; phase <= INT32_MAX; phase += 0x400000) {
    EXPECT_NEAR(apply(sineOfPhase, Type::Int, phase), std::sin(phase * 0x1p-31 * pi), 2e-7);
    EXPECT_NEAR(apply(cosineOfPhase, Type::Int, phase), std::cos(phase * 0x1p-31 * pi), 2e-7);
  }
}

TEST(Phase, AWrapThatIsDueOnASampleIsNotLateEvenAfterAnHour) {
  for (const double frequency : {1.0, 441.0, -100.0, 22050.0, 44101.0}) {
    Folder folder;
    const Value phase = phaseStep(folder.builder.number(frequency), 44100) * (44100.0 * 3600);
    EXPECT_LT(fractionOfCycle(phase).constant().value(), 2e-7) << frequency;
  }
}

TEST(Buffers, ATimeThatStandsForWholeSamplesGivesThem) {
  for (const uint32_t rate : {8000, 44100, 48000}) {
    for (int samples = 0; samples < 100000; samples += 97) {
      Folder folder(rate);
      const Call call = folder.call("delay", Rate::Audio, {float(samples) / rate, (samples + 0.9F) / rate});
      EXPECT_EQ(samplesIn(call, call[0]).constant(), samples);
      EXPECT_EQ(samplesIn(call, call[1]).constant(), samples);
    }
  }
}

/// What `interp 1` makes of a tone of `frequency` cycles per point: its gain, and the level of all its
/// images.
struct Response {
  double gainDb, imagesDb;
};

Response responseAt(double frequency) {
  constexpr int kPlaces = 32;
  const auto tone = [&](double place) { return std::polar(1.0, 2 * pi * frequency * place); };
  std::complex<double> mean;
  double power = 0;
  for (int place = 0; place < kPlaces; ++place) {
    Folder folder;
    std::vector<Value> real, imaginary;
    for (int n = 1 - kInterpolationReach; n <= kInterpolationReach; ++n) {
      real.push_back(folder.builder.constant(Type::Double, tone(n).real()));
      imaginary.push_back(folder.builder.constant(Type::Double, tone(n).imag()));
    }
    const Value fraction = folder.builder.constant(Type::Double, (place + 0.5) / kPlaces);
    const std::complex found(*bandLimited<Value>(real, fraction).constant(),
                             *bandLimited<Value>(imaginary, fraction).constant());
    const std::complex ratio = found / tone(*fraction.constant());
    mean += ratio / double{kPlaces};
    power += std::norm(ratio) / kPlaces;
  }
  return {10 * std::log10(std::norm(mean)), 10 * std::log10(std::abs(power - std::norm(mean)))};
}

TEST(Interpolation, MeetsTheFiguresInTheManual) {
  for (int percent = 1; percent <= 25; ++percent) {
    const Response response = responseAt(percent / 100.0);
    EXPECT_NEAR(response.gainDb, 0, 0.01) << percent;
    EXPECT_LT(response.imagesDb, percent <= 5 ? -100 : percent <= 10 ? -80 : -62) << percent;
  }
  EXPECT_NEAR(responseAt(0.3).gainDb, 0, 0.16);
  EXPECT_LT(responseAt(0.3).imagesDb, -38);
}

}  // namespace
}  // namespace saol::library
