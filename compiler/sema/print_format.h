#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/syntax/ast.h"
#include "support/diagnostics.h"

namespace saol::sema {

struct PrintFormat {
  std::string text;                          ///< With the string arguments put in.
  std::vector<const syntax::Expr*> numbers;  ///< One for each conversion that is left.
};

/// Matches the conversions of a call of `printf` with its arguments. Nothing after an error.
std::optional<PrintFormat> checkPrintFormat(const syntax::Call& call, Diagnostics& diagnostics);

}  // namespace saol::sema
