#pragma once

#include <span>
#include <string_view>
#include <variant>

#include "compiler/sema/program.h"
#include "compiler/syntax/ast.h"
#include "support/diagnostics.h"

namespace saol::sema {

/// The standard names whose values the compiler knows.
enum class KnownName { SampleRate, ControlRate, InputWidth, OutputWidth };

/// 5.8.6.8
struct StandardVariable {
  std::string_view text;
  std::variant<StandardName, KnownName> name;
  Rate rate = Rate::Init;
  bool isArray = false;
  uint32_t length = 1;  ///< 0 for the width of the input.
  bool isAssignable = false;
};

std::span<const StandardVariable> standardVariables();
const StandardVariable* findStandardVariable(std::string_view text);

/// Reports a name that the standard keeps for itself (5.8.2.2). `what` is such as "a variable".
void checkNameIsFree(const syntax::Name& name, std::string_view what, bool mayBeStandardName,
                     Diagnostics& diagnostics);

}  // namespace saol::sema
