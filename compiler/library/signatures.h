#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "support/rate.h"

namespace saol::library {

struct Parameter {
  std::string_view name;
  bool isTable = false;
  bool written = false;      ///< A table whose points or properties the opcode changes.
  std::optional<Rate> rate;  ///< None for `xsig` and for tables.
};

/// How a core opcode (5.9) is called.
struct Signature {
  std::string_view name;
  std::string_view prototype;  ///< As the reference manual prints it.
  std::string_view clause;
  std::optional<uint8_t> token;  ///< None for the opcodes of the 1998 draft.
  std::optional<Rate> rate;      ///< None where it is polymorphic; a specialop has the control rate.
  bool isSpecial = false;        ///< 5.9.2
  bool isPure = false;           ///< The result depends on the arguments alone, and nothing else happens.
  std::vector<Parameter> parameters;
  size_t required = 0;
  bool isVariadic = false;  ///< The last parameter repeats.
};

std::span<const Signature> signatures();
const Signature* findSignature(std::string_view name);

}  // namespace saol::library
