#include "compiler/frontend.h"

#include <algorithm>

#include "compiler/sema/check.h"
#include "compiler/syntax/ast_printer.h"
#include "compiler/syntax/limits.h"
#include "compiler/syntax/parser.h"
#include "support/large_stack.h"

namespace saol {
namespace {

/// Where a text shows itself to be Csound's, whose files have the same extensions.
std::optional<SourceRange> csoundMark(const SourceManager& sources, FileId file) {
  const std::string_view text = sources.text(file);
  for (const std::string_view mark : {"<CsoundSynthesizer>", "endin"}) {
    for (size_t at = text.find(mark); at != std::string_view::npos; at = text.find(mark, at + 1)) {
      const size_t before = at == 0 ? std::string_view::npos : text.find_last_not_of(" \t", at - 1);
      const size_t after = text.find_first_not_of(" \t", at + mark.size());
      if ((before == std::string_view::npos || text[before] == '\n') &&
          (after == std::string_view::npos || text[after] == '\n'))
        return SourceRange{file, static_cast<uint32_t>(at), static_cast<uint32_t>(at + mark.size())};
    }
  }
  return std::nullopt;
}

/// Calls `use` unless there is an error, which is reported.
void withSyntaxTree(std::span<const FileId> files, const FrontendOptions& options, SourceManager& sources,
                    Diagnostics& diagnostics, const std::function<void(const syntax::Orchestra&)>& use) {
  const size_t errorsBefore = diagnostics.errorsReported();
  const auto isFaultless = [&] { return diagnostics.errorsReported() == errorsBefore; };
  for (const FileId file : files) {
    if (const std::optional<SourceRange> mark = csoundMark(sources, file))
      diagnostics.error(*mark, "this is a Csound file, not SAOL");
  }
  if (!isFaultless()) return;

  runOnLargeStack([&] {
    try {
      const std::vector<syntax::Token> tokens =
          syntax::preprocess(files, options.preprocessor, sources, diagnostics);
      if (!isFaultless()) return;
      if (tokens.size() == 1) diagnostics.error(tokens[0].range, "the orchestra is empty");
      const syntax::Orchestra orchestra = syntax::parse(tokens, diagnostics);
      if (isFaultless()) use(orchestra);
    } catch (const syntax::LimitPassed& limit) {
      diagnostics.error(limit.range(), limit.what());
    }
  });
}

}  // namespace

std::unique_ptr<sema::Program> analyse(std::span<const FileId> files, const FrontendOptions& options,
                                       SourceManager& sources, Diagnostics& diagnostics) {
  std::unique_ptr<sema::Program> program;
  withSyntaxTree(files, options, sources, diagnostics, [&](const syntax::Orchestra& orchestra) {
    program =
        sema::check(orchestra, {options.preprocessor.mayNameFiles, options.inputRate, options.inputChannels},
                    diagnostics);
  });
  return program;
}

std::optional<std::string> listSyntaxTree(std::span<const FileId> files, const FrontendOptions& options,
                                          SourceManager& sources, Diagnostics& diagnostics) {
  std::optional<std::string> text;
  withSyntaxTree(files, options, sources, diagnostics,
                 [&](const syntax::Orchestra& orchestra) { text = print(orchestra); });
  return text;
}

}  // namespace saol
