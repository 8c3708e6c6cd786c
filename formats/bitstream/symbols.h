#pragma once

// Between the names of a text and the symbols of a bitstream (5.12).

#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "formats/bitstream/elements.h"

namespace saol::streams {

/// Gives every symbol a name of its own that is a plain identifier in SAOL and SASL. A symbol table is a
/// stranger's text and must not change the sound (5.5.2), so its names are used only where they are that too.
class SymbolNames {
 public:
  explicit SymbolNames(const std::vector<std::string>& table);

  /// "sym12" for symbol 12 where the table is no help. The standard's "_sym_12" could not be read back.
  std::string operator()(bitstream::Symbol symbol) const;

 private:
  std::vector<std::string> names_;
};

/// Numbers the names of an orchestra and its scores. Throws bitstream::DoesNotFit past the last symbol.
class SymbolNumbers {
 public:
  using NameSet = std::set<std::string, std::less<>>;

  /// A name that is not `declared` stands for the one that is and shares its first 16 characters (5.8.2.2).
  explicit SymbolNumbers(NameSet declared) : declared_(std::move(declared)) {}

  bool isDeclared(std::string_view name) const { return declared_.contains(name); }

  bitstream::Symbol numberOf(std::string_view name);
  /// A symbol that no name leads to. The symbol table calls it `label`, if that is free.
  bitstream::Symbol fresh(std::string label);

  struct Table {
    std::vector<std::string> names;
    std::vector<std::string> shortened;  ///< The names that were too long for it.
  };
  Table table() const;

 private:
  std::string_view resolve(std::string_view name) const;

  NameSet declared_;
  std::map<std::string, bitstream::Symbol, std::less<>> numbers_;
  std::vector<std::string> labels_;
};

}  // namespace saol::streams
