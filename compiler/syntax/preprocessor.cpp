#include "compiler/syntax/preprocessor.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>
#include <set>

#include "compiler/syntax/condition.h"
#include "compiler/syntax/lexer.h"
#include "compiler/syntax/limits.h"
#include "support/text_decoding.h"

namespace saol::syntax {
namespace {

namespace fs = std::filesystem;
using Line = std::span<const Token>;

/// Where sfront's package keeps the header libraries that pieces written for it name.
constexpr std::string_view kSystemFolder = "/usr/share/sfront";

bool startsDirective(const Token& token) { return token.startsLine && token.text.starts_with('#'); }

class Preprocessor {
 public:
  Preprocessor(const PreprocessorOptions& options, bool isScore, SourceManager& sources,
               Diagnostics& diagnostics)
      : options_(options),
        isScore_(isScore),
        sources_(sources),
        diagnostics_(diagnostics),
        macros_(sources, diagnostics) {}

  std::vector<Token> run(std::span<const FileId> files) {
    try {
      for (const std::string& definition : options_.definitions) predefine(definition);
      for (const FileId file : files) read(file, 0);
    } catch (const LimitPassed& limit) {
      diagnostics_.error(limit.range(), limit.what());
      out_.clear();
    }
    const SourceRange last = out_.empty() ? SourceRange{files.empty() ? 0 : files.back()} : out_.back().range;
    out_.push_back({.startsLine = true, .range = {last.file, last.end, last.end}});
    return std::move(out_);
  }

 private:
  struct Conditional {
    SourceRange range;
    bool isActive;
    bool isSettled;  ///< No later branch can be taken.
    bool hasElse = false;
  };
  using Conditionals = std::vector<Conditional>;

  static bool isActive(const Conditionals& open) { return open.empty() || open.back().isActive; }

  void predefine(std::string text) {
    const size_t equals = text.find('=');
    text = equals == std::string::npos ? text + " 1" : text.replace(equals, 1, " ");
    const FileId file = sources_.add("<command line>", text);
    const std::vector<Token> line = lex(sources_.text(file), file);
    if (line.empty() || !line[0].isWord()) {
      diagnostics_.error(SourceRange{file}, "a definition is NAME or NAME=VALUE");
    } else {
      macros_.define(line);
    }
  }

  void read(FileId file, size_t depth) {
    if (sources_.text(file).size() > kMaxSourceBytes) throw tooLarge({file}, sources_.name(file));
    const std::vector<Token> tokens = lex(sources_.text(file), file);
    tokensRead_ += tokens.size();
    if (tokensRead_ > kMaxTokens)
      throw LimitPassed({file}, fmt::format("the source passes the size limit of {} tokens", kMaxTokens));
    if (!isScore_) noteBlockComments(tokens, file);

    Conditionals open;
    for (auto at = tokens.begin(); at != tokens.end();) {
      const auto directive = std::find_if(at, tokens.end(), startsDirective);
      if (isActive(open)) macros_.expand({at, directive}, out_);
      if (directive == tokens.end()) break;
      at = std::ranges::find_if(directive + 1, tokens.end(), &Token::startsLine);
      if (at != directive + 1) obey({directive + 1, at}, open, depth);
    }
    for (const Conditional& unclosed : open) diagnostics_.error(unclosed.range, "this has no '#endif'");
  }

  void noteBlockComments(Line tokens, FileId file) {
    const std::string_view text = sources_.text(file);
    if (text.find("/*") == std::string_view::npos) return;
    uint32_t begin = 0;
    const auto noteGapUpTo = [&](size_t end) {
      const std::string_view gap = text.substr(begin, end - begin);
      for (size_t at = gap.find('/'); at != std::string_view::npos; at = gap.find('/', at)) {
        const bool isBlock = gap[at + 1] == '*';
        const auto place = static_cast<uint32_t>(begin + at);
        if (isBlock) diagnostics_.extension({file, place, place + 2}, "a '/* */' comment");
        at = isBlock ? gap.find("*/", at + 2) + 2 : gap.find('\n', at);
      }
    };
    for (const Token& token : tokens) {
      noteGapUpTo(token.range.begin);
      begin = token.range.end;
    }
    noteGapUpTo(text.size());
  }

  /// `line` follows the `#`.
  void obey(Line line, Conditionals& open, size_t depth) {
    const Token& word = line[0];
    if (isScore_ && word.followsBlank) return;
    if (obeyConditional(line, open) || !isActive(open)) return;
    if (word.text == "define") {
      if (namesMacro(line)) macros_.define(line.subspan(1));
    } else if (word.text == "undef") {
      if (namesMacro(line)) macros_.undefine(line[1].text);
    } else if (word.text == "include") {
      include(line, depth);
    } else if (word.text == "pragma") {
      if (line.size() > 1 && line[1].text == "once") includedOnce_.insert(word.range.file);
    } else if (word.text == "error") {
      diagnostics_.error(word.range, "#" + textOf(line));
    } else if (word.text == "warning") {
      diagnostics_.warning(word.range, "#" + textOf(line));
    } else if (word.text != "line" && word.kind != TokenKind::Integer) {
      if (!isScore_) diagnostics_.error(word.range, fmt::format("unknown directive '#{}'", word.text));
      return;
    }
    diagnostics_.extension(word.range, fmt::format("'#{}'", word.text));
  }

  bool obeyConditional(Line line, Conditionals& open) {
    const Token& word = line[0];
    if (word.text == "if" || word.text == "ifdef" || word.text == "ifndef") {
      const bool isReached = isActive(open);
      const bool isTaken = isReached && test(line);
      if (isReached) diagnostics_.extension(word.range, fmt::format("'#{}'", word.text));
      open.push_back({word.range, isTaken, isTaken || !isReached});
    } else if (word.text != "elif" && word.text != "else" && word.text != "endif") {
      return false;
    } else if (open.empty()) {
      diagnostics_.error(word.range, fmt::format("'#{}' has no '#if' before it", word.text));
    } else if (word.text == "endif") {
      open.pop_back();
    } else {
      Conditional& branch = open.back();
      if (branch.hasElse) diagnostics_.error(word.range, fmt::format("'#{}' follows '#else'", word.text));
      branch.hasElse = word.text == "else";
      branch.isActive = !branch.isSettled && (branch.hasElse || test(line));
      branch.isSettled |= branch.isActive;
    }
    return true;
  }

  bool test(Line line) {
    if (!line[0].text.ends_with("def")) return holds(line, macros_, diagnostics_);
    return namesMacro(line) && macros_.isDefined(line[1].text) == (line[0].text == "ifdef");
  }

  bool namesMacro(Line line) {
    if (line.size() > 1 && line[1].isWord()) return true;
    diagnostics_.error(line[0].range, fmt::format("expected a macro name after '#{}'", line[0].text));
    return false;
  }

  static std::string textOf(Line tokens) {
    std::string text;
    for (const Token& token : tokens)
      text.append(token.followsBlank && !text.empty() ? " " : "").append(token.text);
    return text;
  }

  void include(Line line, size_t depth) {
    std::vector<Token> operand(line.begin() + 1, line.end());
    if (!operand.empty() && operand[0].isWord()) macros_.expand(line.subspan(1), operand = {});
    const SourceRange range = spanning(line[line.size() > 1 ? 1 : 0].range, line.back().range);
    const std::string written = textOf(operand);
    if (written.size() < 3 ||
        !(written[0] == '"' ? written.ends_with('"') : written[0] == '<' && written.ends_with('>'))) {
      diagnostics_.error(range, "expected \"file\" or <file> after '#include'");
    } else if (!options_.mayNameFiles) {
      diagnostics_.error(range, "this source may not name a file");
    } else if (depth >= kMaxIncludeDepth) {
      throw LimitPassed(range,
                        fmt::format("'#include' passes the depth limit of {}; does a file include itself?",
                                    kMaxIncludeDepth));
    } else if (++includes_ > kMaxIncludes) {
      throw LimitPassed(range, fmt::format("'#include' passes the limit of {} uses", kMaxIncludes));
    } else if (const FileId header = findHeader(written.substr(1, written.size() - 2), range)) {
      if (!includedOnce_.contains(header)) read(header, depth + 1);
    }
  }

  FileId findHeader(const std::string& name, SourceRange range) {
    std::vector<fs::path> folders{fs::path(sources_.name(range.file)).parent_path()};
    folders.insert(folders.end(), options_.includeFolders.begin(), options_.includeFolders.end());
    folders.emplace_back(kSystemFolder);
    for (const fs::path& folder : folders) {
      const fs::path path = folder / name;
      std::error_code failure;
      if (!fs::is_regular_file(path, failure)) continue;
      FileId& header = headers_[fs::canonical(path, failure)];
      if (header == 0) header = load(path, range);
      return header;
    }
    diagnostics_.error(range, fmt::format("cannot find header '{}'; name its folder with -I", name));
    return 0;
  }

  FileId load(const fs::path& path, SourceRange range) {
    std::error_code failure;
    const uintmax_t size = fs::file_size(path, failure);
    if (!failure && size > kMaxSourceBytes) throw tooLarge(range, path);
    std::string bytes(failure ? 0 : size, '\0');
    if (!failure && std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes)))
      return sources_.add(path, decodeText(bytes));
    diagnostics_.error(range, fmt::format("cannot read header '{}'", path.string()));
    return 0;
  }

  static LimitPassed tooLarge(SourceRange range, const std::string& file) {
    return {range, fmt::format("'{}' passes the source size limit of {} MB", file, kMaxSourceBytes >> 20)};
  }

  const PreprocessorOptions& options_;
  bool isScore_;
  SourceManager& sources_;
  Diagnostics& diagnostics_;
  Macros macros_;
  std::vector<Token> out_;
  std::map<fs::path, FileId> headers_;
  std::set<FileId> includedOnce_;
  size_t tokensRead_ = 0;
  size_t includes_ = 0;
};

}  // namespace

std::vector<Token> preprocess(std::span<const FileId> files, const PreprocessorOptions& options,
                              SourceManager& sources, Diagnostics& diagnostics) {
  return Preprocessor(options, false, sources, diagnostics).run(files);
}

std::vector<Token> preprocessScore(FileId file, const PreprocessorOptions& options, SourceManager& sources,
                                   Diagnostics& diagnostics) {
  return Preprocessor(options, true, sources, diagnostics).run({&file, 1});
}

}  // namespace saol::syntax
