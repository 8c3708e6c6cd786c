#pragma once

// The limits of the front end. docs/limits.md lists them.

#include <cstddef>
#include <stdexcept>
#include <string>

#include "support/source.h"

namespace saol::syntax {

inline constexpr size_t kMaxSourceBytes = size_t{64} << 20;
/// Read from files, and made by macros or by templates.
inline constexpr size_t kMaxTokens = 8'000'000;
inline constexpr size_t kMaxIncludeDepth = 64;
inline constexpr size_t kMaxIncludes = 10'000;
/// Of brackets, blocks and macro arguments.
inline constexpr size_t kMaxNesting = 1000;
/// Of an expression, counting each operator of a chain, and the blocks and opcodes on the way to it.
inline constexpr size_t kMaxTreeDepth = 10'000;

/// Ends the reading of an orchestra. The text names the limit.
class LimitPassed : public std::runtime_error {
 public:
  LimitPassed(SourceRange range, const std::string& text) : std::runtime_error(text), range_(range) {}
  SourceRange range() const { return range_; }

 private:
  SourceRange range_;
};

}  // namespace saol::syntax
