#pragma once

#include <optional>

#include "compiler/ir/ir.h"

namespace saol::ir {

/// What Floor, Truncate, Round or RoundHalfUp gives.
double roundedBy(Op op, double number);

/// The bits of a constant of `type`; an Int is zero-extended, and a denormal flushed to zero.
uint64_t bitsOf(Type type, double number);

/// The number that `instruction` stands for, where it is a Constant.
std::optional<double> numberOf(const Instruction& instruction);

ValueId internConstant(Unit& unit, Type type, uint64_t bits);

/// An existing value or a constant that equals `instruction`, bit for bit.
std::optional<ValueId> fold(Unit& unit, const Instruction& instruction);

}  // namespace saol::ir
