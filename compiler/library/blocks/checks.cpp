#include "compiler/library/blocks/checks.h"

#include <fmt/core.h>

#include "compiler/library/blocks/elementary.h"
#include "compiler/library/signatures.h"

namespace saol::library {
namespace {

std::string_view parameterName(const Call& call, size_t index) {
  return findSignature(call.opcode())->parameters.at(index).name;
}

}  // namespace

Value require(const Call& call, Value isValid, std::string_view error, Value value,
              const ir::Operand& instead) {
  call.fail(!isValid, error);
  return select(isValid, value, instead);
}

Value positiveArgument(const Call& call, size_t index, const ir::Operand& instead) {
  const std::string error = fmt::format("'{}' must be above 0", parameterName(call, index));
  return require(call, call[index] > 0, error, call[index], instead);
}

Value nonNegativeArgument(const Call& call, size_t index) {
  call.fail(!(call[index] >= 0), fmt::format("'{}' must not be negative", parameterName(call, index)));
  return max(call[index], 0);
}

Value finiteResult(const Call& call, Value result) {
  const Value narrow = toFloat(result);
  return require(call, isFinite(narrow), "the result is infinite or not a number", narrow, 0);
}

}  // namespace saol::library
