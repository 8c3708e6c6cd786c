#include "compiler/analysis/affine.h"

#include <cmath>

#include "compiler/ir/fold.h"

namespace saol::ir {
namespace {

/// An expression that shares its parts could otherwise take exponential time.
constexpr size_t kMaxVisits = 64;

bool isTooLarge(const Affine& form) { return form.gain > kMaxExactFloat || form.bias > kMaxExactFloat; }

Affine scaled(Affine form, int64_t factor) {
  for (auto& [symbol, coefficient] : form.terms) coefficient *= factor;
  form.constant *= factor;
  form.stride *= factor;
  const auto growth = static_cast<double>(std::max<int64_t>(std::abs(factor), 1));
  form.gain *= growth;
  form.bias *= growth;
  return form;
}

Affine sum(Affine form, const Affine& other) {
  for (const auto& [symbol, coefficient] : other.terms) form.terms[symbol] += coefficient;
  form.constant += other.constant;
  form.stride += other.stride;
  form.checks.insert(form.checks.end(), other.checks.begin(), other.checks.end());
  form.usesFloats = form.usesFloats || other.usesFloats;
  form.gain += other.gain;
  form.bias += other.bias;
  return form;
}

class Expander {
 public:
  Expander(const Unit& unit, const std::function<std::optional<AffineLeaf>(ValueId)>& leafOf)
      : unit_(unit), leafOf_(leafOf) {}

  std::optional<Affine> expand(ValueId id) {
    const Type type = unit_[id].type;
    if (++visits_ > kMaxVisits || (type != Type::Int && type != Type::Float)) return std::nullopt;
    std::optional<Affine> form = formOf(id);
    if (!form || isTooLarge(*form)) return std::nullopt;
    form->usesFloats = form->usesFloats || type == Type::Float;
    return form;
  }

 private:
  std::optional<Affine> formOf(ValueId id) {
    if (const std::optional<double> number = numberOf(unit_[id])) {
      if (*number != std::floor(*number) || std::abs(*number) > kMaxExactFloat) return std::nullopt;
      return Affine{.constant = static_cast<int64_t>(*number), .bias = std::abs(*number)};
    }
    if (const std::optional<AffineLeaf> leaf = leafOf_(id)) {
      return Affine{.terms = {{leaf->symbol, 1}},
                    .constant = leaf->offset,
                    .stride = leaf->step,
                    .gain = 1,
                    .bias = static_cast<double>(std::abs(leaf->offset))};
    }
    const Instruction& instruction = unit_[id];
    switch (instruction.op) {
      case Op::Add:
      case Op::Subtract:
      case Op::Multiply: return ofBinary(instruction);
      // A Float made from an Int may have wrapped on the way.
      case Op::Convert: return instruction.type == Type::Int ? ofUnary(id) : std::nullopt;
      case Op::Negate:
      case Op::Index:
      case Op::Floor:
      case Op::Truncate:
      case Op::Round:
      case Op::RoundHalfUp: return ofUnary(id);
      default: return std::nullopt;
    }
  }

  /// Rounding and converting leave a small whole number as it is.
  std::optional<Affine> ofUnary(ValueId id) {
    std::optional<Affine> form = expand(unit_[id].operands[0]);
    if (form && unit_[id].op == Op::Index) form->checks.push_back(id);
    return form && unit_[id].op == Op::Negate ? scaled(*form, -1) : form;
  }

  std::optional<Affine> ofBinary(const Instruction& instruction) {
    const std::optional<Affine> left = expand(instruction.operands[0]);
    const std::optional<Affine> right = left ? expand(instruction.operands[1]) : std::nullopt;
    if (!right) return std::nullopt;
    if (instruction.op != Op::Multiply) return sum(*left, scaled(*right, instruction.op == Op::Add ? 1 : -1));
    if (isConstant(unit_[instruction.operands[0]].op)) return scaled(*right, left->constant);
    if (isConstant(unit_[instruction.operands[1]].op)) return scaled(*left, right->constant);
    return std::nullopt;
  }

  const Unit& unit_;
  const std::function<std::optional<AffineLeaf>(ValueId)>& leafOf_;
  size_t visits_ = 0;
};

}  // namespace

std::optional<Affine> affineOf(const Unit& unit, ValueId id,
                               const std::function<std::optional<AffineLeaf>(ValueId)>& leafOf) {
  return Expander(unit, leafOf).expand(id);
}

}  // namespace saol::ir
