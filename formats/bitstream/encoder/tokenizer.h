#pragma once

#include <span>
#include <vector>

#include "compiler/syntax/token.h"
#include "formats/bitstream/elements.h"
#include "formats/bitstream/encoder/score_encoder.h"
#include "formats/bitstream/symbols.h"
#include "support/diagnostics.h"

namespace saol::streams {

/// The names that a valid orchestra declares, in any scope.
SymbolNumbers::NameSet declaredNames(std::span<const syntax::Token> tokens);

struct TokenizedOrchestra {
  std::vector<bitstream::Orchestra> chunks;
  std::vector<SourceRange> origins;  ///< Of each token, through all chunks.
};

/// Tokenises a valid, preprocessed orchestra (5.12.2), and puts what the preprocessor's users write into the
/// standard's form: one global block, no stray `;`, no `printf`. Reports what has no token.
TokenizedOrchestra tokenize(std::span<const syntax::Token> tokens, SymbolNumbers& symbols,
                            SampleEncoder& samples, Diagnostics& diagnostics);

/// Checks the orchestra as a decoder will see it, and reports at the places of the source. It warns of what
/// is still outside the standard.
void checkTokenized(const TokenizedOrchestra& orchestra, const SymbolNames& names, Diagnostics& diagnostics);

}  // namespace saol::streams
