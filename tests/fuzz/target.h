#pragma once

// A fuzz target is a file that defines `fuzz`. It may refuse its input with an InputError; any other
// exception, a sanitizer's report or a failed `require` is a finding.

#include <stdexcept>

#include "support/byte_reader.h"
#include "support/diagnostics.h"

namespace saol {

void fuzz(Bytes input, SourceManager& sources, Diagnostics& diagnostics);

inline void require(bool holds, const char* property) {
  if (!holds) throw std::logic_error(property);
}

}  // namespace saol
