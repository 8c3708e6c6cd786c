#include "runtime/tables/generators.h"

#include <gmock/gmock.h>

#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>

#include "runtime/tables/sample.h"

namespace saol {
namespace {

using std::numbers::pi;
using testing::Each;
using testing::ElementsAre;
using testing::FloatNear;
using testing::HasSubstr;
using testing::Pointwise;
using Floats = std::vector<float>;
using enum Generator;

Floats pointsOf(const TableRequest& request) {
  const BuiltTable built = buildTable(request);
  EXPECT_EQ(built.error.view(), "");
  if (built.error) return {};
  return {built.storage.begin() + kTableGuard, built.storage.end() - kTableGuard};
}

Floats table(Generator generator, const Floats& arguments) { return pointsOf({generator, arguments}); }

std::string errorOf(Generator generator, const Floats& arguments) {
  return std::string(planTable({generator, arguments}).error.view());
}

auto follows(size_t size, const std::function<double(double)>& formula, float tolerance = 1e-6F) {
  Floats points(size);
  for (size_t x = 0; x < size; ++x) points[x] = static_cast<float>(formula(static_cast<double>(x)));
  return Pointwise(FloatNear(tolerance), points);
}

TEST(Generators, SizesAreRoundedAndPointsPaddedOrCut) {
  EXPECT_THAT(table(Data, {-1, 4, 5}), ElementsAre(4, 5));
  EXPECT_THAT(table(Data, {2.5F, 4, 5}), ElementsAre(4, 5, 0));
  EXPECT_THAT(table(Data, {1.4F, 4, 5}), ElementsAre(4));
  EXPECT_THAT(table(Empty, {2}), ElementsAre(0, 0));
}

TEST(Generators, GuardsRepeatEvenAShortTable) {
  const Floats arguments{-1, 1, 2, 3};
  EXPECT_THAT(buildTable({Data, arguments}).storage,
              ElementsAre(2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2));
}

TEST(Generators, SampleSkipsPointsAndKeepsItsProperties) {
  const saol::Sample sound{{1, 2, 3, 4}, 8000, 1, 3, 220};
  EXPECT_THAT(pointsOf({Generator::Sample, Floats{-1, 1.5F}, &sound}), ElementsAre(3, 4));
  EXPECT_THAT(pointsOf({Generator::Sample, Floats{5, -2}, &sound}), ElementsAre(1, 2, 3, 4, 0));
  EXPECT_THAT(pointsOf({Generator::Sample, Floats{2, 1e30F}, &sound}), ElementsAre(0, 0));
  EXPECT_THAT(buildTable({Generator::Sample, Floats{-1, 1}, &sound}).header,
              testing::FieldsAre(testing::_, 3, 8000, 1, 3, 220));
}

TEST(Generators, ConcatTakesAnySizeThatIsNotPositiveAsTheSum) {
  Floats points{1, 2};
  const Table source{points.data(), 2};
  const std::array sources{&source, &source};
  EXPECT_THAT(pointsOf({Concat, Floats{0}, nullptr, sources}), ElementsAre(1, 2, 1, 2));
  EXPECT_THAT(pointsOf({Concat, Floats{3}, nullptr, sources}), ElementsAre(1, 2, 1));
}

TEST(Generators, SegmentsLeaveOutTheirLastPoint) {
  EXPECT_THAT(table(Step, {5, 0, 1, 2, 9, 2, 3, 4}), ElementsAre(1, 1, 3, 3, 0));
  EXPECT_THAT(table(Lineseg, {-1, 0, 0, 2, 4, 2, 1, 4, 0}), ElementsAre(0, 2, 1, 0.5));
  EXPECT_THAT(table(Expseg, {4, 0, -1, 3, -8}), ElementsAre(-1, -2, -4, 0));
  EXPECT_THAT(table(Lineseg, {2, 0, 1, 1e30F, 2}), ElementsAre(1, 1));
}

TEST(Generators, CubicsegIsFlatAtEachX) {
  const auto first = [](double x) { return 2 + (x - 2) * (x - 2) * (x - 3); };
  const auto second = [](double x) { return 16 + (x - 6) * (x - 6) * 4; };
  EXPECT_THAT(table(Cubicseg, {-1, 0, -10, 2, 2, 5, 20, 6, 16, 9, 52}),
              follows(9, [&](double x) { return x < 5 ? first(x) : second(x); }));
}

TEST(Generators, SplineTakesEachSlopeBeforeItsPointAndEndsFlat) {
  EXPECT_THAT(table(Spline, {-1, 0, 0, 1, 2, 1, 7, 4, 2}), ElementsAre(0, 0.25, 1, 1.75));
  EXPECT_EQ(table(Spline, {-1, 0, 0, 1, 2, 1, 7, 4, 2, 5}), table(Spline, {-1, 0, 0, 1, 2, 1, 7, 4, 2}));
}

TEST(Generators, DraftSplineHasContinuousCurvature) {
  // Such a spline gives back any cubic that is flat at both ends, whatever the points.
  const auto cubic = [](double x) { return x * x * (3 - x / 300) / 360000; };
  Floats arguments{-1};
  for (int x = 0; x <= 600; x += x % 10 == 0 ? 3 : 7) {
    arguments.insert(arguments.end(), {static_cast<float>(x), static_cast<float>(cubic(x))});
  }
  arguments.insert(arguments.end(), {600, 1});
  EXPECT_THAT(table(Spline, arguments), follows(600, cubic));
}

TEST(Generators, PolynomialRunsDownFromXmax) {
  EXPECT_THAT(table(Polynomial, {100, -1, 1, 0.5, 0, 2}),
              follows(100, [](double x) { return 0.5 + 2 * std::pow(1 - x / 50, 2); }));
}

TEST(Generators, Windows) {
  EXPECT_THAT(table(Window, {201, 1}),
              follows(201, [](double x) { return 0.54 - 0.46 * std::cos(pi * x / 100); }));
  EXPECT_THAT(table(Window, {201, 2}),
              follows(201, [](double x) { return 0.5 - 0.5 * std::cos(pi * x / 100); }));
  EXPECT_THAT(table(Window, {5, 3}), ElementsAre(0, 0.5, 1, 0.5, 0));
  EXPECT_THAT(table(Window, {60, 4}),
              follows(60, [](double x) { return std::exp(-(x - 30) * (x - 30) / 200); }));
  EXPECT_THAT(table(Window, {2, 6}), ElementsAre(1, 1));
  EXPECT_THAT(table(Window, {1, 2}), ElementsAre(1));
  for (const float p : {0.0F, 0.1F, 0.5F, 4.0F}) {
    EXPECT_THAT(table(Window, {101, 5, p}), follows(101, [&](double x) {
                  return std::cyl_bessel_i(0, p * std::sqrt(x * (100 - x))) / std::cyl_bessel_i(0, p * 50.0);
                }));
  }
  EXPECT_THAT(table(Window, {3, 5, 1e30F}), ElementsAre(0, 1, 0));
}

TEST(Generators, SumsOfSinusoids) {
  for (const float size : {1.0F, 2.0F, 7.0F, 4096.0F, 100001.0F}) {
    const double turn = 2 * pi / size;
    const auto length = static_cast<size_t>(size);
    EXPECT_THAT(table(Harm, {size, 1, 0, 0.5}),
                follows(length, [&](double x) { return std::sin(turn * x) + 0.5 * std::sin(3 * turn * x); }));
    EXPECT_THAT(table(HarmPhase, {size, 0, 9, 0.5, 2}),
                follows(length, [&](double x) { return 0.5 * std::sin(2 * turn * x + 2); }));
    EXPECT_THAT(table(Periodic, {size, -2.5, 1, 1, 0, 0.25, 3}),
                follows(length, [&](double x) { return std::sin(1 - 2.5 * turn * x) + 0.25 * std::sin(3); }));
  }
}

TEST(Generators, BuzzIsTheSumOfItsPartials) {
  for (const float rolloff : {0.0F, 0.5F, -0.9F, 0.9999999F, 1.0F, -1.0F, 1.5F, -2.0F}) {
    const double r = rolloff;
    const double scale = std::abs(r) == 1 ? 1.0 / 8 : (1 - std::abs(r)) / (1 - std::pow(std::abs(r), 8));
    EXPECT_THAT(table(Buzz, {64, 7, 2, rolloff}), follows(64,
                                                          [&](double x) {
                                                            double sum = 0;
                                                            for (int k = 0; k < 7; ++k)
                                                              sum += std::pow(r, k) *
                                                                     std::cos(2 * pi * (k + 3) * x / 64);
                                                            return scale * sum;
                                                          }))
        << rolloff;
  }
}

TEST(Generators, BuzzFindsWhatIsLeftOutAndHasADraftForm) {
  const Floats whole = table(Buzz, {18, 7, 2, 0.5});
  EXPECT_EQ(table(Buzz, {-1, 7, 2, 0.5}), whole);
  EXPECT_EQ(table(Buzz, {18, 0, 2, 0.5}), whole);
  EXPECT_THAT(table(Buzz, {18, 7, 2, 4, 0.5}),
              follows(18, [&](double x) { return 4 * whole[static_cast<size_t>(x)]; }));
  EXPECT_THAT(table(Buzz, {16, 1e30F, 0, 3}), Each(FloatNear(0, 1)));
}

TEST(Generators, RandomHasTheMeanAndVarianceOfItsDistribution) {
  const auto check = [](const Floats& arguments, double mean, double variance) {
    const Floats points = table(Random, arguments);
    const double average = std::accumulate(points.begin(), points.end(), 0.0) / arguments[0];
    EXPECT_NEAR(average, mean, 0.02 * std::sqrt(variance));
    EXPECT_NEAR(std::inner_product(points.begin(), points.end(), points.begin(), 0.0) / arguments[0] -
                    average * average,
                variance, 0.04 * variance);
  };
  check({1e5, 1, -1, 5}, 2, 3);
  check({1e5, 2, 5, 2}, 3, 0.5);
  check({1e5, 3, 2}, 2, 4);
  check({1e5, 4, 1, 3}, 1, 3);
  check({1e5, 5, 9}, 0.1, 0.09);
}

TEST(Generators, RandomFollowsItsKey) {
  const Floats arguments{8, 1, 0, 1};
  const auto draw = [&](uint64_t key) {
    return pointsOf({.generator = Random, .arguments = arguments, .noiseKey = key});
  };
  EXPECT_EQ(draw(1), draw(1));
  EXPECT_NE(draw(1), draw(2));
}

TEST(Generators, EachErrorNamesItsCause) {
  Floats manyPartials(100, 1);
  manyPartials[0] = 1 << 24;
  const std::vector<std::tuple<Generator, Floats, std::string>> cases{
      {Empty, {}, "empty: it has no size"},
      {Empty, {-1}, "its size is -1"},
      {Empty, {NAN}, "its size is nan"},
      {Empty, {1e9}, "table size limit"},
      {Harm, manyPartials, "table work limit"},
      {Harm, {8, 1, INFINITY}, "parameter 2 after the size is inf"},
      {Data, {0.4F, 1}, "its size is 0"},
      {Data, {-1}, "no points"},
      {Generator::Sample, {-1}, "has not been supplied"},
      {Concat, {-1}, "no tables"},
      {Random, {-1, 1, 0, 1}, "its size is -1"},
      {Random, {4, 0, 0, 1}, "dist is 0"},
      {Random, {4, 6, 0, 1}, "dist is 6"},
      {Random, {4, 1, 0}, "needs p2"},
      {Random, {4, 2, 1, 1}, "are both 1"},
      {Random, {4, 4, 1, 0}, "variance"},
      {Random, {4, 5, -1}, "the mean"},
      {Step, {4, 0, 1, 2, 1}, "a last x"},
      {Step, {4, 1, 1, 2}, "first x is 1"},
      {Lineseg, {4, 0, 1, 2}, "pairs"},
      {Lineseg, {4, 0, 1, 3, 1, 2, 1}, "fall from 3 to 2"},
      {Lineseg, {-1, 0, 1, 1e30F, 1}, "table size limit"},
      {Expseg, {4, 0, 1, 3, 0}, "y2 is 0"},
      {Expseg, {4, 0, 1, 3, -1}, "differ in sign"},
      {Cubicseg, {4, 0, 1, 2, 1}, "must end with"},
      {Cubicseg, {4, 0, 1, 2, 1, 3, 1}, "two x values"},
      {Cubicseg, {4, 0, 1, 2, 1, 2, 1, 3, 1, 4, 1}, "are both 2"},
      {Spline, {4, 0, 1}, "two points"},
      {Spline, {4, 0, 1, 0, 2, 1, 0, 3}, "k, x and y"},
      {Polynomial, {4, 0, 1}, "coefficient"},
      {Polynomial, {4, 1, 1, 1}, "are both 1"},
      {Window, {4, 7}, "type is 7"},
      {Window, {4, 5}, "Kaiser"},
      {HarmPhase, {4, 1}, "pairs"},
      {Periodic, {4, 1, 1}, "triples"},
      {Buzz, {0, 0, 0, 1}, "neither"},
  };
  for (const auto& [generator, arguments, text] : cases)
    EXPECT_THAT(errorOf(generator, arguments), HasSubstr(text));
}

}  // namespace
}  // namespace saol
