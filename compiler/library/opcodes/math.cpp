// Math functions (5.9.4).

#include <array>
#include <cmath>
#include <numbers>

#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/elementary.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

using std::numbers::ln10;
using std::numbers::ln2;

constexpr double kUnitLevel = 90;
constexpr double kDecibelsPerDoubling = 20 * ln2 / ln10;

template <Value (*function)(Value)>
Value exactFunction(const Call& call) {
  return finiteResult(call, function(call[0]));
}

Value isNumber(Value x) { return abs(x) >= 0; }

Value fractionalPart(Value x) { return x - truncate(x); }

Value sgn(const Call& call) { return select(call[0] > 0, 1, select(call[0] < 0, -1, 0)); }

template <Value (*choose)(Value, const ir::Operand&)>
Value extreme(const Call& call) {
  Value chosen = call[0];
  for (const Value next : call.argumentsFrom(1)) chosen = choose(next, chosen);
  return finiteResult(call, chosen);
}

Value squareRoot(const Call& call) { return finiteResult(call, sqrt(nonNegativeArgument(call, 0))); }

Value exp(const Call& call) {
  call.fail(!isNumber(call[0]), "'x' is not a number");
  return finiteResult(call, exponential(widenIfSlow(call, call[0]), ln2));
}

Value ampdb(const Call& call) {
  call.fail(!isNumber(call[0]), "'x' is not a number");
  return finiteResult(call, exponential(widenIfSlow(call, call[0]), kDecibelsPerDoubling, kUnitLevel));
}

/// An argument of 0 or less is taken as the smallest float, so that a level meter shows silence as very low.
Value log2OfArgument(const Call& call) {
  call.fail(!isFinite(call[0]), "the result is infinite or not a number");
  return log2(widenIfSlow(call, positiveArgument(call, 0, 0x1p-126)));
}

Value log(const Call& call) { return toFloat(log2OfArgument(call) * ln2); }

Value log10(const Call& call) { return toFloat(log2OfArgument(call) * (ln2 / ln10)); }

Value dbamp(const Call& call) { return toFloat(kUnitLevel + log2OfArgument(call) * kDecibelsPerDoubling); }

template <Sinusoid kSinusoid>
Value sinusoid(const Call& call) {
  const Value x = call[0];
  const auto turns = [&] {
    return turnsOfAngle(require(call, isFinite(x), "'x' is infinite or not a number", x, 0), kSinusoid);
  };
  if (!isPerSample(call)) return toFloat(sineOfTurns(turns()));

  const Value isSmall = abs(x) < kSmallAngle;
  const auto reduceLarge = [&] { return toFloat(turns() * (2 * std::numbers::pi)); };
  if (x.constant()) return sineOfReduced(select(isSmall, reduceAngle(x, kSinusoid), reduceLarge()));

  const Variable angle = call.builder().local("angle", Type::Float);
  angle.set(reduceAngle(x, kSinusoid));
  call.builder().rarely(!isSmall, [&] { angle.set(reduceLarge()); });
  return sineOfReduced(angle.get());
}

Value arctangent(const Call& call) {
  return toFloat(
      atan(widenIfSlow(call, require(call, isNumber(call[0]), "'x' is not a number", call[0], 0))));
}

Value sineArgument(const Call& call) {
  call.fail(!(abs(call[0]) <= 1), "'x' must be from -1 to 1");
  return widenIfSlow(call, clamp(call[0], -1, 1));
}

Value asin(const Call& call) {
  const Value x = sineArgument(call);
  return toFloat(atan(x / sqrt((1 - x) * (1 + x))));
}

Value acos(const Call& call) {
  const Value x = sineArgument(call);
  return toFloat(2 * atan(sqrt((1 - x) / (1 + x))));
}

Value wholePower(Value x, int exponent) {
  if (exponent == 1) return x;
  const Value root = wholePower(x, exponent / 2);
  return exponent % 2 == 0 ? root * root : root * root * x;
}

/// Through Doubles at every rate, since the exponent magnifies the error of the logarithm.
Value generalPower(const Call& call, Value x, Value y) {
  call.fail((x < 0) & (y != truncate(y)), "a negative 'x' needs a whole 'y'");
  const Value size = toFloat(exp2(toDouble(y) * log2(toDouble(abs(x)))));
  const Value isOdd = abs(fractionalPart(y * 0.5)) == 0.5;
  const Value ofZero = select(y > 0, 0, 1 / toFloat(y == 0));
  const Value power = select(x == 0, ofZero, select((x < 0) & isOdd, -size, size));
  return select(isFinite(x) & isNumber(y), power, NAN);
}

Value pow(const Call& call) {
  const Value x = call[0];
  const Value y = call[1];
  const double exponent = y.constant().value_or(0);
  if (exponent == 2) return finiteResult(call, x * x);
  if (exponent >= 1 && exponent <= 16 && exponent == std::floor(exponent)) {
    return finiteResult(
        call, wholePower(exponent <= 4 ? widenIfSlow(call, x) : toDouble(x), static_cast<int>(exponent)));
  }
  if (x.constant() == 2.0)
    return finiteResult(call, select(isNumber(y), toFloat(exp2(widenIfSlow(call, y))), y));
  return finiteResult(call, generalPower(call, x, y));
}

constexpr auto kKernels = std::to_array<Kernel>({
    {"int", exactFunction<ir::truncate>},
    {"frac", exactFunction<fractionalPart>},
    {"dbamp", dbamp},
    {"ampdb", ampdb},
    {"abs", exactFunction<ir::abs>},
    {"sgn", sgn},
    {"exp", exp},
    {"log", log},
    {"sqrt", squareRoot},
    {"sin", sinusoid<Sinusoid::Sine>},
    {"cos", sinusoid<Sinusoid::Cosine>},
    {"atan", arctangent},
    {"pow", pow},
    {"log10", log10},
    {"asin", asin},
    {"acos", acos},
    {"ceil", exactFunction<ir::ceiling>},
    {"floor", exactFunction<ir::floor>},
    {"min", extreme<ir::min>},
    {"max", extreme<ir::max>},
});

}  // namespace

std::span<const Kernel> mathKernels() { return kKernels; }

}  // namespace saol::library
