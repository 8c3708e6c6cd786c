// What the opcodes give at their edges and over long times, beyond the conformance cases.

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <numeric>
#include <span>

#include "tests/api/opcodes/probe.h"

namespace saol::test {
namespace {

using std::numbers::pi;
using testing::Each;
using testing::ElementsAre;
using testing::FloatNear;

constexpr int kRate = 8000;
constexpr int kPeriod = 40;

/// The output of one note. It may use `k` and `n`, the numbers of the control period and of the sample, and
/// `y`.
std::vector<float> run(std::string_view body, double seconds, const Settings& settings = {},
                       std::string_view global = "") {
  const std::string orchestra = fmt::format(
      "global {{ srate {}; krate {}; {} }} instr probe() {{ ksig k, c; asig n, y; {} k = k + 1; n = n + 1; "
      "}}",
      kRate, kRate / kPeriod, global, body);
  const Sound sound = play(orchestra, fmt::format("0 probe {0}\n{0} end\n", seconds), settings);
  EXPECT_THAT(sound.reports, testing::IsEmpty());
  EXPECT_EQ(sound.samples.size(), std::lround(seconds * kRate));
  return sound.samples;
}

template <class Exact>
double worstError(const std::vector<float>& samples, const Exact& exact) {
  double worst = 0;
  for (size_t n = 0; n < samples.size(); ++n) worst = std::max(worst, std::abs(samples[n] - exact(n)));
  return worst;
}

double rmsOf(std::span<const float> samples) {
  return std::sqrt(std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0) / samples.size());
}

TEST(Drift, APhasorIsStillExactAfterTenMinutes) {
  const auto exact = [](size_t n) { return static_cast<double>(n * 441 % kRate) / kRate; };
  EXPECT_LT(worstError(run("output(aphasor(441));", 600), exact), 1e-7);
}

TEST(Drift, OscillatorsKeepTheirPhaseForTenMinutes) {
  const auto exact = [](size_t n) { return std::sin(2 * pi * static_cast<double>(n * 441 % kRate) / kRate); };
  EXPECT_LT(worstError(run("table t(harm, 8192, 1); output(oscil(t, 441));", 600), exact), 1e-6);
  const char* looped = "table t(harm, 8192, 1); ftsetsr(t, 8192); output(loscil(t, 441, 1, 0, 8192));";
  EXPECT_LT(worstError(run(looped, 600), exact), 1e-6);
}

TEST(Drift, EnvelopesKeepTimeForTenMinutes) {
  const auto line = [](size_t n) {
    return n <= 500 * kRate ? n / (500.0 * kRate) : n <= 599 * kRate ? -0.5 : 0;
  };
  EXPECT_LT(worstError(run("output(aline(0, 500, 1, 0, -0.5, 99, -0.5));", 600), line), 2e-7);
  const auto decay = [](size_t n) { return std::pow(0x1p-10, n / (600.0 * kRate)); };
  EXPECT_LT(worstError(run("output(aexpon(1, 600, 0.0009765625));", 600), decay), 3e-7);
}

TEST(Envelope, ReachesItsLastValueThoughItsDurationIsRoundedDown) {
  const std::vector<float> samples = run("output(kline(0, 0.01, 0.25, 0.02, 1));", 0.05);
  EXPECT_FLOAT_EQ(samples[6 * kPeriod], 1);
  EXPECT_EQ(samples[7 * kPeriod], 0);
}

TEST(Envelope, ACurveMaySpanMoreThanAFloatsExponent) {
  const auto exact = [](size_t n) { return (-30 + 60.0 * n / kRate) / 100; };
  EXPECT_LT(worstError(run("output(log10(aexpon(1e-30, 1, 1e30)) / 100);", 1), exact), 1e-6);
}

TEST(Sine, IsRightOnBothSidesOfItsShortWay) {
  const auto exact = [](size_t n) {
    return std::sin(double{static_cast<float>(n) * static_cast<float>(n) * 0.5F});
  };
  EXPECT_LT(worstError(run("output(sin(n * n * 0.5));", 1), exact), 2e-7);
}

TEST(Tuning, ConcertPitchAndItsOctavesAreExact) {
  EXPECT_THAT(run("output(cpsmidi(69) == 440 && cpsmidi(57 + 0 * n) == 220 && cpspch(8.09) == 440 &&"
                  "cpsoct(9.75 + 0 * n) == 880 && octcps(110) == 6.75 && midicps(1) == 0);",
                  0.01),
              Each(1));
}

TEST(Buzz, EqualsItsSumEvenAtThePulse) {
  for (const float rolloff : {1.0F, -1.0F, 0.99999F, 1.0001F, -0.999F, 0.5F, 0.0F, 3.0F}) {
    constexpr int kPartials = 200;
    const auto exact = [&](size_t n) {
      double sum = 0, scale = 0;
      for (int k = 0; k < kPartials; ++k) {
        sum += std::pow(double{rolloff}, k) * std::cos(2 * pi * (k + 3) * 2.5 * n / kRate);
        scale += std::pow(std::abs(double{rolloff}), k);
      }
      return sum / scale;
    };
    const std::string body = fmt::format("output(buzz(2.5, {}, 2, {}) / 2);", kPartials - 1, rolloff);
    EXPECT_LT(worstError(run(body, 0.5), [&](size_t n) { return exact(n) / 2; }), 1e-6) << rolloff;
  }
}

TEST(Tables, AWriteNearOneEndIsSeenFromTheOther) {
  for (const int length : {1, 3, 64}) {
    const std::string body = fmt::format(
        "table t(empty, {0}); table same(data, {0}, 0.5); tablewrite(t, 0, 0.5);"
        "output(oscil(t, 37) - oscil(same, 37) + tableread(t, {0}));",
        length);
    EXPECT_THAT(run(body, 0.1, {}, "interp 1;"), Each(0.5F)) << length;
  }
}

double gainAt(std::string_view filter, double frequency, const Settings& settings) {
  const std::string body =
      fmt::format("table t(harm, 8192, 0.5); y = oscil(t, {}); output({});", frequency, filter);
  const std::vector<float> samples = run(body, 2, settings);
  return rmsOf(std::span(samples).last(kRate)) / (0.5 / std::numbers::sqrt2);
}

TEST(Filters, EdgesAreAtHalfTheAmplitudeOrAtSfrontsHalfPower) {
  for (const bool isCompatible : {false, true}) {
    const Settings settings{.sfrontCompatible = isCompatible};
    const double edge = isCompatible ? std::sqrt(0.5) : 0.5;
    EXPECT_NEAR(gainAt("lopass(y, 10)", 10, settings), edge, 1e-3);
    EXPECT_NEAR(gainAt("hipass(y, 3000)", 3000, settings), edge, 1e-3);
    EXPECT_NEAR(gainAt("bandpass(y, 2000, 200)", 2100, settings), edge, 1e-3);
    EXPECT_NEAR(gainAt("bandstop(y, 2000, 200)", 1900, settings), edge, 1e-3);
    EXPECT_NEAR(gainAt("bandpass(y, 30, 8)", 30, settings), 1, 1e-3);
  }
}

TEST(Filters, StayBoundedWhenTheirFrequenciesJumpEveryPeriod) {
  for (const char* filter :
       {"lopass(y, c)", "hipass(y, c)", "bandpass(y, c, 5000 / c)", "bandstop(y, 4000 - c, c)"}) {
    const std::vector<float> samples =
        run(fmt::format("c = exp(4.1 + krand(4.1)); y = arand(0.1); output({});", filter), 20);
    EXPECT_THAT(samples, Each(FloatNear(0, 0.6))) << filter;
    EXPECT_LT(rmsOf(samples), 0.07) << filter;
  }
}

TEST(Filters, FirtHasNoSeamWhereItsHistoryMoves) {
  const char* body =
      "table t(data, 7, 0.25, 0, 0, 0, 0, 0, 0.5); y = arand(1);"
      "output(firt(y, t) - (0.25 * y + 0.5 * delay(y, 6 / s_rate)));";
  EXPECT_THAT(run(body, 1), Each(0));
}

TEST(Filters, FirtFollowsATableThatGrows) {
  const Sound sound = play(
      "global { srate 8000; krate 200; table t(data, 1, 0.5); }"
      "instr probe() { imports exports table t; output(firt(0.001, t)); }",
      "0 probe 1\n0.2 table t step 3000 0 0.25 3000\n1 end\n");
  EXPECT_FLOAT_EQ(sound.samples.front(), 0.0005);
  EXPECT_NEAR(sound.samples.back(), 0.75, 1e-4);
}

TEST(Fracdelay, IsOnePositionShorterForSfront) {
  const char* body =
      "oparray fracdelay[1]; if (n == 0) { fracdelay[0](1, 0.01); } y = arand(0.5); fracdelay[0](3, 0, y);"
      "output(fracdelay[0](5) - delay(y, {} / s_rate));";
  const auto against = [&](const std::string& samples) {
    return std::string(body).replace(std::string(body).rfind("{}"), 2, samples);
  };
  EXPECT_THAT(run(against("80"), 1), Each(0));
  EXPECT_THAT(run(against("79"), 1, {.sfrontCompatible = true}), Each(0));
}

TEST(Fracdelay, BandLimitedTapsAreCloseToATrueDelay) {
  const char* body =
      "oparray fracdelay[1]; if (n == 0) { fracdelay[0](1, 0.001); } fracdelay[0](3, 0, cos(n * 0.5));"
      "y = fracdelay[0](2, 7.5 / s_rate); fracdelay[0](5); output(n > 20 ? y - cos((n - 7.5) * 0.5) : 0);";
  EXPECT_THAT(run(body, 1, {}, "interp 1;"), Each(FloatNear(0, 2e-4)));
}

TEST(Rms, ForgetsALoudPastCompletely) {
  const std::vector<float> samples = run("c = rms(n < 1000 ? 1e6 : 0.25, 0.3333); output(min(c, 1));", 1);
  EXPECT_EQ(samples[3640], 1);
  EXPECT_THAT(std::span(samples).subspan(3680), Each(0.25F));
}

TEST(Oparray, AStateThatIsCalledTwiceRunsTwiceAsFast) {
  const std::vector<float> samples =
      run("oparray aphasor[1]; y = aphasor[0](1000); output(aphasor[0](1000));", 0.005);
  EXPECT_THAT(std::span(samples).first(5), ElementsAre(0.125, 0.375, 0.625, 0.875, 0.125));
}

TEST(Noise, CopiesOfAnOparrayAndNeighbouringSamplesAreUnrelated) {
  for (const char* product :
       {"arand[0](1) * arand[1](1)", "y * delay1(y)", "y * delay(y, 0.016)", "y * arand(1)"}) {
    const std::vector<float> samples =
        run(fmt::format("oparray arand[2]; y = arand(1); output({});", product), 50);
    EXPECT_NEAR(std::accumulate(samples.begin(), samples.end(), 0.0) / samples.size(), 0, 0.002) << product;
    EXPECT_NEAR(rmsOf(samples), 1.0 / 3, 0.002) << product;
  }
}

}  // namespace
}  // namespace saol::test
