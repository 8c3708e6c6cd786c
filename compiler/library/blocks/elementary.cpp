// The coefficients for Floats are minimax fits of the relative error. Doubles use Taylor series.

#include "compiler/library/blocks/elementary.h"

#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <vector>

namespace saol::library {
namespace {

using ir::Type;
using ir::Value;
using std::numbers::ln2;
using std::numbers::log2e;
using std::numbers::pi;

/// Adding this rounds a Float to a whole number, and leaves that number in the low bits.
constexpr double kFloatRounder = 0x1.8p23;
constexpr double kDoubleRounder = 0x1.8p52;

bool isDouble(Value x) { return x.type() == Type::Double; }

/// `first`, and then each term times `ratio(n)` for the next n from 1.
template <class Ratio>
std::vector<double> series(int terms, double first, const Ratio& ratio) {
  std::vector<double> coefficients{first};
  for (int n = 1; n < terms; ++n) coefficients.push_back(coefficients.back() * ratio(n));
  return coefficients;
}

/// x + sign x^3 / 3 + x^5 / 5 + ...: artanh for a sign of 1, and atan for -1.
Value inverseTangentSeries(Value x, int sign) {
  return x * polynomial(x * x, series(8, 1, [&](int n) { return sign * (2.0 * n - 1) / (2 * n + 1); }));
}

/// x + x^3 * polynomial(x^2)
Value oddPolynomial(Value x, std::span<const double> coefficients) {
  const Value square = x * x;
  return x + x * square * polynomial(square, coefficients);
}

/// A number cut short, so that its product with a small whole number is exact.
double leadingBits(double number, int bits) {
  const int shift = bits - 1 - std::ilogb(number);
  return std::ldexp(std::round(std::ldexp(number, shift)), -shift);
}

Value flipSign(Value x, Value signBit) { return bitcast(Type::Float, bitcast(Type::Int, x) ^ signBit); }

Value withoutWholeTurns(Value turns) { return turns - round(turns); }

/// A Float exponent of two, rounded to a whole number from -126 to 129.
class Octaves {
 public:
  explicit Octaves(Value exponent) : biased_(exponent + kBias) {}

  Value count() const { return biased_ - kBias; }

  /// 2^(count + fraction), for `fraction` from -1/2 to 1/2.
  Value power(Value fraction) const {
    static constexpr std::array kTwiceExp2{2 * 0.693147182,   2 * 0.240226477,   2 * 0.0555035956,
                                           2 * 0.00961849932, 2 * 0.00133909704, 2 * 0.000153293106};
    const Value halfScale = bitcast(Type::Float, bitcast(Type::Int, biased_) << 23);
    return (2 + fraction * polynomial(fraction, kTwiceExp2)) * halfScale;
  }

 private:
  /// One less than a Float's bias, so that the ends of the range give 0 and infinity.
  static constexpr double kBias = kFloatRounder + 126;
  Value biased_;
};

Value log2OfFloat(Value x) {
  static constexpr std::array kArtanh{2 * log2e, 0.666667759 * log2e, 0.399775803 * log2e,
                                      0.298709422 * log2e};
  constexpr int32_t kRootOfHalf = 0x3F3504F3;
  const Value shifted = bitcast(Type::Int, x) + (0x3F800000 - kRootOfHalf);
  const Value mantissa = bitcast(Type::Float, (shifted & 0x7FFFFF) + kRootOfHalf);
  const Value ratio = (mantissa - 1) / (mantissa + 1);
  return toFloat((shifted >> 23) - 127) + ratio * polynomial(ratio * ratio, kArtanh);
}

Value log2OfDouble(Value x) {
  const Value bits = bitcast(Type::Long, x);
  constexpr int32_t kRootOfHalf = 0x3FE6A09E;
  const Value exponent = ((highWord(bits) + (0x3FF00000 - kRootOfHalf)) >> 20) - 1023;
  const Value mantissa = bitcast(Type::Double, bits - (convert(Type::Long, exponent) << 52));
  return toDouble(exponent) + 2 * log2e * inverseTangentSeries((mantissa - 1) / (mantissa + 1), 1);
}

}  // namespace

Value polynomial(Value x, std::span<const double> coefficients) {
  // Estrin's scheme: without fused multiply-add, Horner's chain would be what a feedback loop waits for.
  std::vector<Value> terms;
  for (const double coefficient : coefficients) terms.push_back(x.builder().constant(x.type(), coefficient));
  while (terms.size() > 1) {
    std::vector<Value> pairs;
    for (size_t n = 0; n < terms.size(); n += 2) {
      pairs.push_back(n + 1 < terms.size() ? terms[n] + terms[n + 1] * x : terms[n]);
    }
    terms = std::move(pairs);
    if (terms.size() > 1) x = x * x;
  }
  return terms.front();
}

Value isFinite(Value x) { return abs(x) <= std::numeric_limits<float>::max(); }

Value sineOfTurns(Value turns) {
  const Value radians = turns * (2 * pi);
  if (!isDouble(turns)) return sineOfReduced(radians);
  return radians *
         polynomial(radians * radians, series(9, 1, [](int n) { return -0.5 / (n * (2 * n + 1)); }));
}

Value tangentOfTurns(Value turns) { return sineOfTurns(turns) / sineOfTurns(0.25 - turns); }

Value sineOfPhase(Value phase) { return cosineOfPhase(phase - 0x1p30); }

Value cosineOfPhase(Value phase) { return sineOfReduced(toFloat(0x1p30 - abs(phase)) * (0x1p-31 * pi)); }

Value turnsOfAngle(Value radians, Sinusoid sinusoid) {
  // 1 / (2 pi) in pieces of 28 bits. Each product is exact, so its whole turns can be dropped (Payne and
  // Hanek).
  static constexpr std::array kPieces{0x28BE60Dp-28,  0xB939105p-56,  0x4A7F09Dp-84, 0x5F47D4Dp-112,
                                      0x377036Dp-140, 0x8A5664Fp-168, 0x10E4107p-196};
  const Value x = toDouble(radians);
  Value turns = x.builder().constant(Type::Double, sinusoid == Sinusoid::Cosine ? 0.25 : 0);
  for (const double piece : kPieces) turns = turns + withoutWholeTurns(x * piece);
  turns = withoutWholeTurns(turns);
  return select(turns > 0.25, 0.5 - turns, select(turns < -0.25, -0.5 - turns, turns));
}

Value reduceAngle(Value radians, Sinusoid sinusoid) {
  // Half turns are taken off in three parts, of which two are exact (Cody and Waite).
  const bool isCosine = sinusoid == Sinusoid::Cosine;
  const Value halfTurns = radians * (1 / pi);
  const Value rounded = (isCosine ? halfTurns + 0.5 : halfTurns) + kFloatRounder;
  const Value whole = rounded - kFloatRounder;
  const Value count = isCosine ? whole - 0.5 : whole;
  const double high = leadingBits(pi, 16);
  const double middle = leadingBits(pi - high, 16);
  constexpr double kPiBeyondDouble = 1.2246467991473532e-16;
  const Value rest = radians - count * high - count * middle - count * (pi - high - middle + kPiBeyondDouble);
  return flipSign(rest, bitcast(Type::Int, rounded) << 31);
}

Value sineOfReduced(Value radians) {
  // Rounded so that the peak is exactly 1.
  static constexpr std::array kSine{-0.166666597, 0.00833306648, -0.000198094407, 2.60514048e-06};
  return oddPolynomial(radians, kSine);
}

Value atan(Value x) {
  static constexpr std::array kAtan{-0.333331525,  0.199937686,  -0.142110243,  0.106658928,
                                    -0.0755199343, 0.0432094261, -0.0163665209, 0.00292035984};
  const Value size = abs(x);
  const Value slope = min(size, 1) / max(size, 1);
  const auto unfold = [&](Value angle) { return select(size > 1, pi / 2 - angle, angle); };
  if (!isDouble(x)) return flipSign(unfold(oddPolynomial(slope, kAtan)), bitcast(Type::Int, x) & 0x1p31);

  const auto halve = [](Value tangent) { return tangent / (1 + sqrt(1 + tangent * tangent)); };
  const Value angle = unfold(4 * inverseTangentSeries(halve(halve(slope)), -1));
  return select(x < 0, -angle, angle);
}

Value exp2(Value x) { return exp2InRange(isDouble(x) ? clamp(x, -500, 500) : clamp(x, -126, 129)); }

Value exp2InRange(Value x) {
  if (!isDouble(x)) {
    const Octaves octaves(x);
    return octaves.power(x - octaves.count());
  }
  const Value biased = x + (kDoubleRounder + 1023);
  const Value fraction = x - (biased - (kDoubleRounder + 1023));
  return polynomial(fraction, series(11, 1, [](int n) { return ln2 / n; })) *
         bitcast(Type::Double, bitcast(Type::Long, biased) << 52);
}

Value exponential(Value x, double doubling, double origin) {
  if (isDouble(x)) return exp2((x - origin) * (1 / doubling));
  const Value held = clamp(x, origin - 126 * doubling, origin + 129 * doubling);
  const Octaves octaves((held - origin) * (1 / doubling));
  const double high = leadingBits(doubling, 12);
  const Value whole = origin == 0 ? octaves.count() * high : octaves.count() * high + origin;
  const Value rest = high == doubling ? held - whole : held - whole - octaves.count() * (doubling - high);
  return octaves.power(rest * (1 / doubling));
}

Value log2(Value x) { return isDouble(x) ? log2OfDouble(x) : log2OfFloat(x); }

}  // namespace saol::library
