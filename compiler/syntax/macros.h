#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "compiler/syntax/token.h"
#include "support/diagnostics.h"

namespace saol::syntax {

/// The macros that are defined at one point of a text, with C's rules of expansion.
class Macros {
 public:
  Macros(SourceManager& sources, Diagnostics& diagnostics) : sources_(sources), diagnostics_(diagnostics) {}

  /// `line` is what follows `#define`, starting with a word.
  void define(std::span<const Token> line);
  void undefine(std::string_view name) { macros_.erase(name); }
  bool isDefined(std::string_view name) const { return macros_.contains(name); }

  /// Appends `text` to `out`, expanded. Throws LimitPassed.
  void expand(std::span<const Token> text, std::vector<Token>& out);

 private:
  struct Macro {
    SourceRange range;
    bool takesArguments = false;
    std::unordered_map<std::string_view, size_t> parameters;
    std::vector<Token> body;
    bool isExpanding = false;
  };

  struct Item {
    Token token;
    bool isSpent = false;   ///< It named a macro inside that macro, so it is never expanded.
    Macro* ends = nullptr;  ///< If set, this only marks the end of that macro's expansion.
  };
  using Items = std::vector<Item>;

  static std::optional<Item> pop(Items& pending);
  Items expand(Items text, size_t depth);
  std::optional<std::vector<Items>> takeArguments(const Macro& macro, const Token& use, Items& pending);
  Items substitute(const Macro& macro, const Token& use, const std::vector<Items>& arguments, size_t depth);
  void paste(Items& items, const Token& right, SourceRange where);
  Token quote(const Items& argument, SourceRange where);
  void charge(size_t tokens, SourceRange where);

  SourceManager& sources_;
  Diagnostics& diagnostics_;
  std::unordered_map<std::string_view, Macro> macros_;
  size_t tokensMade_ = 0;
};

}  // namespace saol::syntax
