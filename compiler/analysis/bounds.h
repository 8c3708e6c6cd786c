#pragma once

// The reasons why accesses stay inside their objects.

#include <optional>

#include "compiler/analysis/ranges.h"

namespace saol::ir {

/// Checked or Guarded, whichever is the stronger that can be proved. `ranges` stands at the access.
std::optional<Bounds> provenBounds(const Unit& unit, const Instruction& access, const Ranges& ranges);

/// Holds each access to the reason that it carries, at the place where it stands now. Throws InvalidIr. The
/// unit's structure must be valid.
void verifyBounds(const Unit& unit);

/// verifyStructure, and then verifyBounds.
void verify(const Unit& unit);

}  // namespace saol::ir
