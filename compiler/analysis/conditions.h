#pragma once

#include "compiler/ir/fold.h"

namespace saol::ir {

/// That a Bool has some value.
struct Condition {
  ValueId value;
  bool holds = true;
};

/// The same condition on the innermost Bool: without negations, and without trips through the numbers that
/// stand for truth values in SAOL.
inline Condition withoutNegations(const Unit& unit, Condition condition) {
  const Instruction& test = unit[condition.value];
  if (test.op != Op::Xor && test.op != Op::Equal && test.op != Op::NotEqual) return condition;
  const Instruction& tested = unit[test.operands[0]];
  const std::optional<double> constant = numberOf(unit[test.operands[1]]);
  if (test.op == Op::Xor && constant == 1.0)
    return withoutNegations(unit, {test.operands[0], !condition.holds});
  if (constant != 0.0 || tested.op != Op::Convert || unit[tested.operands[0]].type != Type::Bool)
    return condition;
  return withoutNegations(unit, {tested.operands[0], condition.holds == (test.op == Op::NotEqual)});
}

}  // namespace saol::ir
