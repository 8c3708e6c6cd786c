#pragma once

// Run-time errors that many opcodes share. Each check gives the value to go on with.

#include <string_view>

#include "compiler/library/kernel.h"

namespace saol::library {

/// `value` where `isValid` holds; otherwise reports `error` and gives `instead`.
Value require(const Call& call, Value isValid, std::string_view error, Value value,
              const ir::Operand& instead);

/// Argument `index`, which must be above 0. The error uses the parameter's name in the standard.
Value positiveArgument(const Call& call, size_t index, const ir::Operand& instead);
/// Argument `index`, or 0 where it is negative.
Value nonNegativeArgument(const Call& call, size_t index);

/// `result` as a Float, or 0 where that is infinite or not a number (5.9.4.1).
Value finiteResult(const Call& call, Value result);

/// Whether speed matters more than the last bit. Slower calls often make the coefficients of a resonator or
/// the pitch of a long note, and so are computed in Doubles.
inline bool isPerSample(const Call& call) { return call.rate() == Rate::Audio; }
inline Value widenIfSlow(const Call& call, Value x) { return isPerSample(call) ? x : toDouble(x); }

}  // namespace saol::library
