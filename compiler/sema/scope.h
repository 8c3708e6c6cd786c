#pragma once

#include <fmt/core.h>

#include <map>
#include <string_view>

#include "compiler/syntax/ast.h"
#include "support/diagnostics.h"
#include "support/spelling.h"

namespace saol::sema {

/// Names of one kind and what they stand for.
template <typename T>
class Scope {
 public:
  struct Entry {
    T value;
    SourceRange range;
  };

  /// False, after an error, where the name is taken.
  bool declare(const syntax::Name& name, T value, Diagnostics& diagnostics) {
    if (const auto earlier = entries_.find(name.text); earlier != entries_.end()) {
      diagnostics.error(name.range, fmt::format("'{}' is declared twice", name.text))
          .note(earlier->second.range, "it is first declared here");
      return false;
    }
    if (find(name.text)) diagnostics.extension(name.range, "telling names apart after their 16th character");
    entries_.emplace(name.text, Entry{std::move(value), name.range});
    return true;
  }

  bool has(std::string_view name) const { return entries_.contains(name); }

  /// A name that is not declared stands for the only one that shares its first 16 characters (5.8.2.2).
  const Entry* find(std::string_view name) const {
    if (const auto exact = entries_.find(name); exact != entries_.end()) return &exact->second;
    if (name.size() < kSignificantCharacters) return nullptr;
    const auto matches = [&](auto at) { return at != entries_.end() && sameIdentifier(at->first, name); };
    const auto first = entries_.lower_bound(name.substr(0, kSignificantCharacters));
    return matches(first) && !matches(std::next(first)) ? &first->second : nullptr;
  }

  void offerTo(SpellingGuess& guess) const {
    for (const auto& entry : entries_) guess.consider(entry.first);
  }

  std::string suggestionFor(std::string_view misspelt, const Diagnostics& diagnostics) const {
    SpellingGuess guess(misspelt);
    if (!diagnostics.isSilent()) offerTo(guess);
    return guess.suggestion();
  }

 private:
  std::map<std::string_view, Entry> entries_;
};

}  // namespace saol::sema
