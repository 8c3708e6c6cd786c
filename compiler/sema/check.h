#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "compiler/sema/program.h"
#include "compiler/syntax/ast.h"
#include "support/diagnostics.h"

namespace saol::sema {

struct CheckOptions {
  bool mayNameFiles = true;
  /// Those of the audio input (5.8.5.2).
  std::optional<uint32_t> inputRate;
  std::optional<uint32_t> inputChannels;
};

/// Null after an error, which is reported. Throws syntax::LimitPassed.
std::unique_ptr<Program> check(const syntax::Orchestra& orchestra, const CheckOptions& options,
                               Diagnostics& diagnostics);

}  // namespace saol::sema
