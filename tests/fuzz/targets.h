#pragma once

// A fuzz target may refuse its input with an InputError. Any other exception, a sanitizer's report or a
// failed `require` is a finding.

#include <stdexcept>

#include "support/byte_reader.h"
#include "support/diagnostics.h"

namespace saol {

using FuzzTarget = void(Bytes input, SourceManager& sources, Diagnostics& diagnostics);

FuzzTarget fuzzSaol, fuzzSasl, fuzzMidi, fuzzRawStream, fuzzIsoFile, fuzzSoundFont, fuzzDls;

inline void require(bool holds, const char* property) {
  if (!holds) throw std::logic_error(property);
}

}  // namespace saol
