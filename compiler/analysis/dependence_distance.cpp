#include "compiler/analysis/dependence_distance.h"

#include <cmath>

namespace saol::ir {

Distance distanceBetween(const Affine& first, const Affine& second) {
  using enum Distance::Kind;
  if (first.stride != second.stride) return {Unknown};
  if (first.terms != second.terms) return {first.stride == 0 ? Unknown : Invariant};
  const int64_t gap = second.constant - first.constant;
  if (first.stride == 0) return {gap == 0 ? Unknown : Independent};
  return gap % first.stride == 0 ? Distance{Constant, gap / first.stride} : Distance{Independent};
}

bool isProvedExact(const Affine& index, const Ranges& ranges) {
  if (!index.checks.empty()) return false;
  if (!index.usesFloats) return true;
  // With one symbol and nothing that cancels, any rounding on the way would leave a result larger than any
  // slot, and the access is in range.
  const bool isBoundedByResult = index.terms.size() == 1 && index.bias <= kMaxExactFloat / 4 &&
                                 index.gain == static_cast<double>(std::abs(index.terms.begin()->second));
  return std::ranges::all_of(index.terms, [&](const auto& term) {
    const Interval symbol = ranges.anywhere(term.first);
    return symbol.isWhole && (isBoundedByResult ||
                              (symbol.isFinite() && std::max(-symbol.low, symbol.high) <= index.exactUpTo()));
  });
}

bool isLikelyShorterThan(const Unit& unit, const Instruction& counter, uint32_t frames) {
  const Instruction& limit = unit[counter.operands[1]];
  const std::optional<double> likely =
      limit.op == Op::Load ? std::optional<double>(unit.slots[limit.slot()].likelyValue) : numberOf(limit);
  return likely.value_or(frames) < frames;
}

}  // namespace saol::ir
