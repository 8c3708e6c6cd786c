#pragma once

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "compiler/syntax/parser.h"
#include "compiler/syntax/preprocessor.h"

namespace saol {

/// One text on its way through the front end.
struct Reading {
  explicit Reading(std::string text, const syntax::PreprocessorOptions& options = {}, bool pedantic = false) {
    diagnostics.setPedantic(pedantic);
    const FileId file = sources.add("a.saol", std::move(text));
    tokens = syntax::preprocess({&file, 1}, options, sources, diagnostics);
  }

  syntax::Orchestra parse() { return syntax::parse(tokens, diagnostics); }

  /// Each as "line:column: error: text".
  std::vector<std::string> messages() const {
    std::vector<std::string> lines;
    for (const Diagnostic& message : diagnostics.all()) {
      lines.push_back(fmt::format("{}:{}: {}: {}", message.place.line, message.place.column,
                                  message.severity == Severity::Error ? "error" : "warning", message.text));
    }
    return lines;
  }

  SourceManager sources;
  Diagnostics diagnostics{sources};
  std::vector<syntax::Token> tokens;
};

/// A text, and what should come of it. Where that is a message, a backquote in the text marks its place.
struct Case {
  std::string text;
  std::string wanted;

  std::string unmarked() const { return std::string(text).erase(text.find('`'), 1); }

  auto isItsMessage(std::string_view severity) const {
    const std::string before = "\n" + text.substr(0, text.find('`'));
    const std::string place = fmt::format("{}:{}: {}: ", std::ranges::count(before, '\n'),
                                          characterCount(before.substr(before.rfind('\n'))), severity);
    return testing::ElementsAre(testing::AllOf(testing::StartsWith(place), testing::HasSubstr(wanted)));
  }
};

}  // namespace saol
