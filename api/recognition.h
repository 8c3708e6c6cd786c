#pragma once

// What kind of file this is. Each function throws an InputError for a file that is none of ours, and says
// what it seems to be instead.

#include <optional>
#include <string>

#include "api/source.h"

namespace saol {

/// Needs the first 256 bytes. Nothing for text.
std::optional<SourceKind> recogniseBinary(Bytes head, const std::string& name);

/// By the name's ending where that is .saol or .sasl, and otherwise by the first words.
SourceKind recogniseText(Bytes bytes, const std::string& name);

inline std::string_view asText(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace saol
