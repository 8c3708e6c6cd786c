#pragma once

// Elementary functions as straight-line code, since a call would spill every vector register. Unless noted,
// each takes a Float, and is then good to a few ulp, or a Double, and is then good to about 12 digits.

#include <span>

#include "compiler/ir/builder.h"

namespace saol::library {

/// `coefficients[0] + coefficients[1] * x + ...`
ir::Value polynomial(ir::Value x, std::span<const double> coefficients);

ir::Value isFinite(ir::Value x);

/// sin(2 pi turns), for `turns` from -1/4 to 1/4.
ir::Value sineOfTurns(ir::Value turns);
/// tan(2 pi turns), for `turns` from 0 to just under 1/4.
ir::Value tangentOfTurns(ir::Value turns);

/// Floats, from an Int in which 2^32 is one turn.
ir::Value sineOfPhase(ir::Value phase);
ir::Value cosineOfPhase(ir::Value phase);

enum class Sinusoid { Sine, Cosine };

/// The Double from -1/4 to 1/4 whose `sineOfTurns` is the sine or cosine of any finite Float.
ir::Value turnsOfAngle(ir::Value radians, Sinusoid sinusoid);

/// The short way for Floats smaller than kSmallAngle: `sineOfReduced(reduceAngle(x, sinusoid))`.
inline constexpr float kSmallAngle = 400;
ir::Value reduceAngle(ir::Value radians, Sinusoid sinusoid);
/// The sine of a Float from -pi/2 to pi/2.
ir::Value sineOfReduced(ir::Value radians);

ir::Value atan(ir::Value x);

/// 2^x. NaN gives 0, or a Double that is 0 as a Float; an overflow gives infinity as a Float.
ir::Value exp2(ir::Value x);
/// The same without the checks, for `x` from -126 to 128.
ir::Value exp2InRange(ir::Value x);
/// 2^((x - origin) / doubling), without the error that rounding the exponent would bring.
ir::Value exponential(ir::Value x, double doubling, double origin = 0);

/// For a positive, normal `x`. Any other gives some finite number.
ir::Value log2(ir::Value x);

}  // namespace saol::library
