#include "support/spelling.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace saol {
namespace {

constexpr size_t kMaxNameCharacters = 64;

char lowerCase(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

/// The insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`, ignoring case.
size_t editDistance(std::string_view a, std::string_view b) {
  using Row = std::array<size_t, kMaxNameCharacters + 1>;
  std::array<Row, 3> rows{};
  std::iota(rows[0].begin(), rows[0].end(), 0);
  const auto same = [&](size_t i, size_t j) { return lowerCase(a[i - 1]) == lowerCase(b[j - 1]); };
  for (size_t i = 1; i <= a.size(); ++i) {
    Row& row = rows[i % 3];
    const Row& above = rows[(i - 1) % 3];
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (same(i, j) ? 0 : 1)});
      const bool swapped = i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j);
      if (swapped) row[j] = std::min(row[j], rows[(i - 2) % 3][j - 2] + 1);
    }
  }
  return rows[a.size() % 3][b.size()];
}

}  // namespace

SpellingGuess::SpellingGuess(std::string_view misspelt)
    : misspelt_(misspelt), bestDistance_((misspelt.size() + 4) / 3) {}

void SpellingGuess::consider(std::string_view name) {
  const size_t longer = std::max(name.size(), misspelt_.size());
  if (longer > kMaxNameCharacters || longer - std::min(name.size(), misspelt_.size()) >= bestDistance_)
    return;
  if (const size_t distance = editDistance(misspelt_, name); distance < bestDistance_) {
    bestDistance_ = distance;
    best_ = name;
  }
}

std::string SpellingGuess::suggestion() const {
  return best_.empty() ? "" : "; did you mean '" + best_ + "'?";
}

}  // namespace saol
