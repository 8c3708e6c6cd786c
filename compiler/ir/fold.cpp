#include "compiler/ir/fold.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace saol::ir {
namespace {

/// Rounds as rendering does: a result that is too small to be normal, once rounded to the type's precision,
/// becomes zero.
template <class Real>
Real flushed(double number) {
  constexpr double kScale = 0x1p64;
  const bool isTiny = std::abs(number) < 1 && std::abs(static_cast<Real>(number * kScale)) <
                                                  std::numeric_limits<Real>::min() * kScale;
  return static_cast<Real>(isTiny ? std::copysign(0.0, number) : number);
}

uint64_t narrowed(Type type, uint64_t bits) {
  return type == Type::Bool ? bits & 1 : bytesOf(type) == 4 ? bits & 0xFFFFFFFF : bits;
}

int64_t signedValue(const Instruction& constant) {
  return constant.type == Type::Int ? static_cast<int32_t>(constant.immediate)
                                    : static_cast<int64_t>(constant.immediate);
}

/// Floats are computed as doubles: for these operations, rounding twice equals rounding once.
std::optional<double> computeReal(Op op, double a, double b) {
  switch (op) {
    case Op::Add: return a + b;
    case Op::Subtract: return a - b;
    case Op::Multiply: return a * b;
    case Op::Divide: return a / b;
    case Op::Negate: return -a;
    case Op::Abs: return std::abs(a);
    case Op::Sqrt: return std::sqrt(a);
    case Op::Floor:
    case Op::Truncate:
    case Op::Round:
    case Op::RoundHalfUp: return roundedBy(op, a);
    case Op::Equal: return a == b;
    case Op::NotEqual: return a != b;
    case Op::Less: return a < b;
    case Op::LessOrEqual: return a <= b;
    case Op::Convert: return a;
    default: return std::nullopt;
  }
}

std::optional<uint64_t> computeInteger(Op op, const Instruction& left, const Instruction& right) {
  const uint64_t a = left.immediate;
  const uint64_t b = right.immediate;
  switch (op) {
    case Op::Add: return a + b;
    case Op::Subtract: return a - b;
    case Op::Multiply: return a * b;
    case Op::Negate: return -a;
    case Op::Abs: return signedValue(left) < 0 ? -a : a;
    case Op::And: return a & b;
    case Op::Or: return a | b;
    case Op::Xor: return a ^ b;
    case Op::ShiftLeft: return a << b;
    case Op::ShiftRight: return a >> b;
    case Op::Equal: return a == b;
    case Op::NotEqual: return a != b;
    case Op::Less: return signedValue(left) < signedValue(right);
    case Op::LessOrEqual: return signedValue(left) <= signedValue(right);
    case Op::Below: return a < b;
    case Op::Convert: return signedValue(left);
    case Op::HighWord: return a >> 32;
    case Op::LowWord: return a;
    default: return std::nullopt;
  }
}

std::optional<uint64_t> compute(const Unit& unit, const Instruction& instruction) {
  const Instruction& left = unit[instruction.operands.front()];
  const Instruction& right = unit[instruction.operands.back()];
  if (instruction.op == Op::Bitcast) return left.immediate;
  if (instruction.op == Op::InRange || instruction.op == Op::Index) {
    const bool isInside = *numberOf(left) >= 0 && *numberOf(left) < *numberOf(right);
    return instruction.op == Op::InRange ? isInside : isInside ? bitsOf(Type::Int, *numberOf(left)) : 0;
  }
  if (instruction.op == Op::CycleIndex || instruction.op == Op::CycleFraction) return std::nullopt;
  if (isReal(left.type)) {
    const std::optional<double> result = computeReal(instruction.op, *numberOf(left), *numberOf(right));
    return result ? std::optional(bitsOf(instruction.type, *result)) : std::nullopt;
  }
  if (instruction.type == Type::Float) return std::bit_cast<uint32_t>(static_cast<float>(signedValue(left)));
  if (instruction.type == Type::Double) return bitsOf(Type::Double, *numberOf(left));
  const std::optional<uint64_t> result = computeInteger(instruction.op, left, right);
  return result ? std::optional(narrowed(instruction.type, *result)) : std::nullopt;
}

/// `value op constant` where that is one of the two. Adding a real 0 is not such a case: it changes -0.
std::optional<ValueId> applyIdentity(const Unit& unit, Op op, ValueId value, ValueId constant) {
  const std::optional<double> number = numberOf(unit[constant]);
  const Type type = unit[value].type;
  if (op == Op::Multiply && number == 1.0) return value;
  if (!number || isReal(type)) return std::nullopt;
  if (*number == 0 && (op == Op::Add || op == Op::Or || op == Op::Xor)) return value;
  if (*number == 0 && (op == Op::Multiply || op == Op::And)) return constant;
  if (type == Type::Bool && op == Op::And) return value;
  if (type == Type::Bool && op == Op::Or) return constant;
  return std::nullopt;
}

/// SAOL's truth values are floats, so a guard often tests what was a Bool.
std::optional<ValueId> recoverBool(const Unit& unit, const Instruction& test) {
  const Instruction& tested = unit[test.operands[0]];
  const bool fromBool = tested.op == Op::Convert && unit[tested.operands[0]].type == Type::Bool;
  return fromBool && numberOf(unit[test.operands[1]]) == 0.0 ? std::optional(tested.operands[0])
                                                             : std::nullopt;
}

}  // namespace

double roundedBy(Op op, double number) {
  if (op == Op::Floor) return std::floor(number);
  if (op == Op::Truncate) return std::trunc(number);
  if (op == Op::Round) return std::nearbyint(number);
  return number == std::floor(number) ? number : std::floor(static_cast<float>(number + 0.5));
}

uint64_t bitsOf(Type type, double number) {
  if (type == Type::Double) return std::bit_cast<uint64_t>(flushed<double>(number));
  if (type == Type::Float) return std::bit_cast<uint32_t>(flushed<float>(number));
  if (type == Type::Bool) return number != 0;
  return std::abs(number) < 0x1p63 ? narrowed(type, static_cast<int64_t>(number)) : 0;
}

std::optional<double> numberOf(const Instruction& instruction) {
  if (instruction.op != Op::Constant) return std::nullopt;
  if (instruction.type == Type::Double) return std::bit_cast<double>(instruction.immediate);
  if (instruction.type == Type::Float)
    return std::bit_cast<float>(static_cast<uint32_t>(instruction.immediate));
  return static_cast<double>(signedValue(instruction));
}

ValueId internConstant(Unit& unit, Type type, uint64_t bits) {
  const auto [entry, isNew] = unit.constants.try_emplace({type, bits}, unit.instructions.size());
  if (isNew) unit.instructions.push_back({.op = Op::Constant, .type = type, .immediate = bits});
  return entry->second;
}

std::optional<ValueId> fold(Unit& unit, const Instruction& instruction) {
  if (!isPure(instruction.op) || isConstant(instruction.op)) return std::nullopt;
  const std::vector<ValueId>& operands = instruction.operands;
  if (instruction.op == Op::Select) {
    if (const std::optional<double> known = numberOf(unit[operands[0]])) return operands[*known != 0 ? 1 : 2];
    return operands[1] == operands[2] ? std::optional(operands[1]) : std::nullopt;
  }
  if (instruction.op == Op::Interpolate)
    return numberOf(unit[operands[2]]) == 0.0 ? std::optional(operands[0]) : std::nullopt;
  if (std::ranges::all_of(operands, [&](ValueId id) { return unit[id].op == Op::Constant; })) {
    const std::optional<uint64_t> bits = compute(unit, instruction);
    return bits ? std::optional(internConstant(unit, instruction.type, *bits)) : std::nullopt;
  }
  if (instruction.op == Op::NotEqual) return recoverBool(unit, instruction);
  if (instruction.op == Op::Divide && numberOf(unit[operands[1]]) == 1.0) return operands[0];
  if (instruction.op == Op::Offset && numberOf(unit[operands[1]]) == 0.0) return operands[0];
  if (infoOf(instruction.op).signature != "T:TT") return std::nullopt;
  const std::optional<ValueId> simpler = applyIdentity(unit, instruction.op, operands[0], operands[1]);
  return simpler ? simpler : applyIdentity(unit, instruction.op, operands[1], operands[0]);
}

}  // namespace saol::ir
