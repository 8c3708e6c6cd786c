#pragma once

#include <span>
#include <string>
#include <vector>

#include "compiler/syntax/token.h"
#include "support/diagnostics.h"

namespace saol::syntax {

struct PreprocessorOptions {
  std::vector<std::string> includeFolders;
  std::vector<std::string> definitions;  ///< "NAME" or "NAME=VALUE".
  /// False for a stranger's text, which may name no file: neither a header nor a sample.
  bool mayNameFiles = true;
};

/// The tokens of the files in turn, with directives obeyed and macros expanded, and then one End.
/// Headers are added to `sources`, under their paths.
std::vector<Token> preprocess(std::span<const FileId> files, const PreprocessorOptions& options,
                              SourceManager& sources, Diagnostics& diagnostics);

/// The same for a score. `startsLine` tells its lines apart, and a `#` that starts no directive is a comment.
std::vector<Token> preprocessScore(FileId file, const PreprocessorOptions& options, SourceManager& sources,
                                   Diagnostics& diagnostics);

}  // namespace saol::syntax
