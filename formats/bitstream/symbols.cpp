#include "formats/bitstream/symbols.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <limits>

#include "formats/bitstream/element_writer.h"
#include "formats/bitstream/spelling.h"

namespace saol::streams {
namespace {

constexpr std::string_view kFallbackPrefix = "sym";

bool isDigit(char c) { return c >= '0' && c <= '9'; }

bool isFallback(std::string_view name) {
  return name.size() > kFallbackPrefix.size() && name.starts_with(kFallbackPrefix) &&
         std::ranges::all_of(name.substr(kFallbackPrefix.size()), isDigit);
}

bool isUsable(std::string_view name) {
  constexpr std::array<std::string_view, 4> kScoreWords = {"control", "tempo", "end", "destroy"};
  return isIdentifier(name) && !codeOf(name) && !isExtensionWord(name) && !isFallback(name) &&
         !name.starts_with("_sym_") && std::ranges::find(kScoreWords, name) == kScoreWords.end();
}

}  // namespace

SymbolNames::SymbolNames(const std::vector<std::string>& table) {
  const size_t count = std::min<size_t>(table.size(), std::numeric_limits<bitstream::Symbol>::max() + 1);
  std::set<std::string_view> taken;
  for (size_t symbol = 0; symbol < count; ++symbol) {
    const std::string& name = table[symbol];
    names_.push_back(isUsable(name) && taken.insert(name).second ? name : "");
  }
}

std::string SymbolNames::operator()(bitstream::Symbol symbol) const {
  if (symbol < names_.size() && !names_[symbol].empty()) return names_[symbol];
  return fmt::format("{}{}", kFallbackPrefix, symbol);
}

std::string_view SymbolNumbers::resolve(std::string_view name) const {
  constexpr size_t kSignificantLength = 16;
  if (name.size() < kSignificantLength || declared_.contains(name)) return name;
  const std::string_view prefix = name.substr(0, kSignificantLength);
  const auto shares = [&](NameSet::const_iterator at) {
    return at != declared_.end() && at->starts_with(prefix);
  };
  const auto first = declared_.lower_bound(prefix);
  return shares(first) && !shares(std::next(first)) ? std::string_view(*first) : name;
}

bitstream::Symbol SymbolNumbers::numberOf(std::string_view name) {
  if (isDeclared(name) && codeOf(name)) {
    throw bitstream::DoesNotFit(
        fmt::format("'{}' has a token of its own, which a score line cannot hold [5.12.3]", name));
  }
  name = resolve(name);
  if (const auto known = numbers_.find(name); known != numbers_.end()) return known->second;
  return numbers_.emplace(name, fresh(std::string(name))).first->second;
}

bitstream::Symbol SymbolNumbers::fresh(std::string label) {
  constexpr size_t kMaxSymbols = std::numeric_limits<bitstream::Symbol>::max();
  if (labels_.size() == kMaxSymbols) {
    throw bitstream::DoesNotFit(
        fmt::format("a bitstream holds at most {} different names [5.5.2]", kMaxSymbols));
  }
  labels_.push_back(std::move(label));
  return static_cast<bitstream::Symbol>(labels_.size() - 1);
}

SymbolNumbers::Table SymbolNumbers::table() const {
  Table table;
  NameSet taken;
  for (size_t symbol = 0; symbol < labels_.size(); ++symbol) {
    const std::string& label = labels_[symbol];
    const auto named = numbers_.find(label);
    const bool isName = named != numbers_.end() && named->second == symbol;
    std::string entry = label.substr(0, bitstream::kMaxNameLength);
    if (isName && entry != label) table.shortened.push_back(label);
    // Names that fit are reserved first, so that no shortened name takes their spelling.
    const bool isFree =
        (isName && entry == label) || (!numbers_.contains(entry) && taken.insert(entry).second);
    table.names.push_back(isFree && isIdentifier(entry) ? entry : "");
  }
  return table;
}

}  // namespace saol::streams
