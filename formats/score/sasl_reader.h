#pragma once

#include <string>
#include <vector>

#include "formats/score/score.h"
#include "support/diagnostics.h"
#include "support/source.h"

namespace saol {

/// Reads the SASL text (5.11) of a file of `diagnostics.sources()`. A faulty line is reported and left out.
Score readSasl(FileId file, Diagnostics& diagnostics);

/// Reads one line that a host sends while playing. Its time may be left out: `tone 1 440`, `control gain 1`.
Score readLiveSasl(FileId file, Diagnostics& diagnostics);

/// One word of a preprocessed score. A word "\n" ends a line.
struct SaslWord {
  std::string text;  ///< As written: a string keeps its quotes. A sign may be a word of its own.
  SourceRange where;
};

/// Whether a score has directives, such as `#define`, as opposed to comments that start with `#`.
bool hasDirectives(std::string_view saslText);

/// Reads a score that has been through the preprocessor.
Score readSasl(const std::vector<SaslWord>& words, std::string origin, Diagnostics& diagnostics);

}  // namespace saol
