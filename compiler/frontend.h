#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "compiler/sema/program.h"
#include "compiler/syntax/preprocessor.h"
#include "support/diagnostics.h"

namespace saol {

struct FrontendOptions {
  syntax::PreprocessorOptions preprocessor;
  /// Those of the audio input, where there is one. They stand in for a missing `srate` and `inchannels`
  /// (5.8.5.2).
  std::optional<uint32_t> inputRate;
  std::optional<uint32_t> inputChannels;
};

/// Parses and checks the files as one orchestra. Null after an error, which is reported.
/// Headers are added to `sources`. The program refers to neither.
std::unique_ptr<sema::Program> analyse(std::span<const FileId> files, const FrontendOptions& options,
                                       SourceManager& sources, Diagnostics& diagnostics);

/// The syntax tree as indented text. Nothing after a syntax error, which is reported.
std::optional<std::string> listSyntaxTree(std::span<const FileId> files, const FrontendOptions& options,
                                          SourceManager& sources, Diagnostics& diagnostics);

}  // namespace saol
