#pragma once

// A phase is a Long in which 2^64 is one cycle: it does not drift, and it wraps by itself.

#include <string_view>

#include "compiler/library/blocks/interpolation.h"
#include "compiler/library/kernel.h"

namespace saol::library {

/// What a phase gains at each of `rate` calls a second, at `frequency` Hz of either sign.
Value phaseStep(Value frequency, double rate);

/// The state `name` as a running sum of Long steps: 0 at the first call, and `step` more at each later one.
Value advanceFromZero(const Call& call, std::string_view name, Value step);

/// A Float from 0 up to, but never, 1.
Value fractionOfCycle(Value phase);

/// Where `phase` lies in a cycle of `length` points.
Position positionInCycle(Value phase, Value length);

}  // namespace saol::library
