#pragma once

#include <optional>
#include <stdexcept>
#include <string_view>

#include "compiler/ir/ir.h"

namespace saol::ir {

/// A unit breaks a rule of the IR. That is a fault of the compiler, never of the orchestra.
struct InvalidIr : std::logic_error {
  using std::logic_error::logic_error;
  /// The text names the unit and the rule, and shows the instruction.
  InvalidIr(const Unit& unit, std::optional<ValueId> id, std::string_view rule);
};

/// Checks types, visibility, rates, effects and the shape of the vector plan. Throws InvalidIr.
/// The reasons for bounds need the range analysis: analysis/bounds.h checks those.
void verifyStructure(const Unit& unit);

}  // namespace saol::ir
