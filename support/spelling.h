#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace saol {

/// The standard compares this many characters of an identifier (5.8.2.2).
inline constexpr size_t kSignificantCharacters = 16;

/// Whether the standard takes two identifiers for the same.
constexpr bool sameIdentifier(std::string_view a, std::string_view b) {
  return a.substr(0, kSignificantCharacters) == b.substr(0, kSignificantCharacters);
}

/// Finds, among the names that it is shown, the one that a misspelt name most likely stands for.
class SpellingGuess {
 public:
  explicit SpellingGuess(std::string_view misspelt);

  void consider(std::string_view name);

  /// "; did you mean 'name'?", or nothing where no name is close.
  std::string suggestion() const;

 private:
  std::string misspelt_;
  std::string best_;
  size_t bestDistance_;
};

}  // namespace saol
