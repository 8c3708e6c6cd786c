#pragma once

#include <string>
#include <vector>

#include "formats/bitstream/containers/stream_file.h"
#include "support/diagnostics.h"

namespace saol::streams {

struct SourceFile {
  std::string name;  ///< With no folder in it. No two differ only in case.
  bitstream::Blob content;
};

/// The rates at which a stream plays. They place what has no time in beats, and a sample that has no rate.
struct Rates {
  uint32_t sample = 0;
  uint32_t control = 0;
};

/// The SAOL, SASL, MIDI files, samples and banks that sound like a stream, named after `stem`. Warns of what
/// such files cannot say. Throws InputError, naming `origin`.
std::vector<SourceFile> extractSources(bitstream::StreamFile file, Rates rates, const std::string& origin,
                                       const std::string& stem, Diagnostics& diagnostics);

}  // namespace saol::streams
