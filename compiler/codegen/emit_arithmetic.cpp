// Pure operations. No fast-math flag is ever set: an author's expression is evaluated as written (5.8.3).

#include <numeric>

#include "compiler/codegen/emitter.h"

namespace saol::codegen {

using ir::Op;

Emitted Emitter::emitArithmetic(const ir::Instruction& instruction) {
  if (const Emitted pairs = context_.valueOf(instruction.operands[0]); pairs.words[0])
    return pairs.words[instruction.op == Op::HighWord];
  llvm::SmallVector<llvm::Value*, 3> operands;
  for (size_t index = 0; index < instruction.operands.size(); ++index)
    operands.push_back(operand(instruction, index));

  llvm::Type* type = context_.typeOf(instruction.type);
  if (llvm::any_of(operands, isVector)) {
    for (llvm::Value*& value : operands) value = spread(value);
    type = PassContext::widen(type, lanes_);
  }

  switch (instruction.op) {
    case Op::Select: return {builder_.CreateSelect(operands[0], operands[1], operands[2])};
    case Op::Convert: return {emitConvert(operands[0], type), firstLaneOf(instruction)};
    case Op::Bitcast: return {builder_.CreateBitOrPointerCast(operands[0], type)};
    case Op::HighWord: return {wordOf(operands[0], true)};
    case Op::LowWord: return {wordOf(operands[0], false)};
    case Op::Offset: return {builder_.CreateGEP(builder_.getInt8Ty(), operands[0], operands[1])};
    default: break;
  }
  const bool isReal = operands[0]->getType()->isFPOrFPVectorTy();
  return {isReal ? emitReal(instruction.op, operands.front(), operands.back())
                 : emitInteger(instruction.op, operands.front(), operands.back()),
          firstLaneOf(instruction)};
}

/// Emitted::first of a result. Among Floats only a loop's counter has one, and is small enough to add to
/// exactly.
llvm::Value* Emitter::firstLaneOf(const ir::Instruction& instruction) {
  Emitted counting = context_.valueOf(instruction.operands.front());
  Emitted other = context_.valueOf(instruction.operands.back());
  if (instruction.op == Op::Convert) {
    const bool isIndex = instruction.type == ir::Type::Int && counting.value->getType()->isFPOrFPVectorTy();
    return isIndex ? counting.first : nullptr;
  }
  if (instruction.op == Op::Add && other.first) std::swap(counting, other);
  if ((instruction.op != Op::Add && instruction.op != Op::Subtract) || !counting.first ||
      isVector(other.value))
    return nullptr;
  if (instruction.type != ir::Type::Float) return emitInteger(instruction.op, counting.first, other.value);

  const auto* step = llvm::dyn_cast<llvm::ConstantFP>(other.value);
  const bool isExact =
      step && step->getValue().isInteger() && std::abs(step->getValue().convertToFloat()) <= 0x1p13F;
  return isExact
             ? emitInteger(instruction.op, counting.first, emitConvert(other.value, builder_.getInt32Ty()))
             : nullptr;
}

/// The same bits as floats, behind a fence. Otherwise LLVM rewrites what follows into forms that its back end
/// has no short instructions for.
llvm::Value* Emitter::opaque(llvm::Value* vector) {
  llvm::Type* floats =
      PassContext::widen(builder_.getFloatTy(), vector->getType()->getPrimitiveSizeInBits() / 32);
  return builder_.CreateArithmeticFence(builder_.CreateBitCast(vector, floats), floats);
}

llvm::Value* Emitter::emitReal(Op op, llvm::Value* left, llvm::Value* right) {
  switch (op) {
    case Op::Add: return builder_.CreateFAdd(left, right);
    case Op::Subtract: return builder_.CreateFSub(left, right);
    case Op::Multiply: return builder_.CreateFMul(left, right);
    case Op::Divide: return builder_.CreateFDiv(left, right);
    case Op::Negate: return builder_.CreateFNeg(left);
    case Op::Abs: return builder_.CreateUnaryIntrinsic(llvm::Intrinsic::fabs, left);
    case Op::Sqrt: return builder_.CreateUnaryIntrinsic(llvm::Intrinsic::sqrt, left);
    case Op::Floor: return builder_.CreateUnaryIntrinsic(llvm::Intrinsic::floor, left);
    case Op::Truncate: return builder_.CreateUnaryIntrinsic(llvm::Intrinsic::trunc, left);
    case Op::Round: return builder_.CreateUnaryIntrinsic(llvm::Intrinsic::rint, left);
    case Op::Equal: return builder_.CreateFCmpOEQ(left, right);
    case Op::NotEqual: return builder_.CreateFCmpUNE(left, right);
    case Op::Less: return builder_.CreateFCmpOLT(left, right);
    case Op::LessOrEqual: return builder_.CreateFCmpOLE(left, right);
    default: throw std::logic_error("not an operation on real numbers");
  }
}

llvm::Value* Emitter::emitInteger(Op op, llvm::Value* left, llvm::Value* right) {
  const auto low = [&](llvm::Value* value) {
    const bool isSpread = llvm::isa<llvm::ShuffleVectorInst>(value);
    return builder_.CreateAnd(isSpread ? builder_.CreateBitCast(opaque(value), value->getType()) : value,
                              0xFFFFFFFF);
  };
  switch (op) {
    case Op::Add: return builder_.CreateAdd(left, right);
    case Op::Subtract: return builder_.CreateSub(left, right);
    case Op::Multiply: return builder_.CreateMul(left, right);
    case Op::Negate: return builder_.CreateNeg(left);
    case Op::Abs: return builder_.CreateBinaryIntrinsic(llvm::Intrinsic::abs, left, builder_.getFalse());
    case Op::And: return builder_.CreateAnd(left, right);
    case Op::Or: return builder_.CreateOr(left, right);
    case Op::Xor: return builder_.CreateXor(left, right);
    case Op::ShiftLeft: return builder_.CreateShl(left, right);
    case Op::ShiftRight: return builder_.CreateLShr(left, right);
    case Op::Equal: return builder_.CreateICmpEQ(left, right);
    case Op::NotEqual: return builder_.CreateICmpNE(left, right);
    case Op::Less: return builder_.CreateICmpSLT(left, right);
    case Op::LessOrEqual: return builder_.CreateICmpSLE(left, right);
    case Op::Below: return builder_.CreateICmpULT(left, right);
    case Op::WideMultiply: return builder_.CreateMul(low(left), low(right));
    default: throw std::logic_error("not an operation on integers");
  }
}

llvm::Value* Emitter::emitConvert(llvm::Value* value, llvm::Type* type) {
  const llvm::Type* from = value->getType();
  if (from->isIntOrIntVectorTy(1)) {
    return type->isFPOrFPVectorTy()
               ? builder_.CreateSelect(value, llvm::ConstantFP::get(type, 1), llvm::ConstantFP::get(type, 0))
               : builder_.CreateZExt(value, type);
  }
  if (from->isIntOrIntVectorTy())
    return type->isFPOrFPVectorTy() ? builder_.CreateSIToFP(value, type)
                                    : builder_.CreateSExtOrTrunc(value, type);
  // Frozen, or a value out of range would be poison, and a bounds check on it could be dropped.
  return type->isFPOrFPVectorTy() ? builder_.CreateFPCast(value, type)
                                  : builder_.CreateFreeze(builder_.CreateFPToSI(value, type));
}

/// In lanes this is one shuffle, where a shift and a truncation would be five instructions.
llvm::Value* Emitter::wordOf(llvm::Value* value, bool high) {
  if (!isVector(value))
    return builder_.CreateTrunc(high ? builder_.CreateLShr(value, 32) : value, builder_.getInt32Ty());
  llvm::SmallVector<int, kMaxLanes> words;
  for (uint32_t lane = 0; lane < lanes_; ++lane) words.push_back(static_cast<int>(2 * lane + high));
  return builder_.CreateBitCast(opaque(builder_.CreateShuffleVector(opaque(value), words)),
                                PassContext::widen(builder_.getInt32Ty(), lanes_));
}

llvm::Value* Emitter::prefixSums(llvm::Value* steps) {
  llvm::SmallVector<int, kMaxLanes> shifted(lanes_);
  for (uint32_t distance = 1; distance < lanes_; distance *= 2) {
    std::iota(shifted.begin(), shifted.end(), lanes_ - distance);
    steps = builder_.CreateAdd(
        steps, builder_.CreateShuffleVector(llvm::Constant::getNullValue(steps->getType()), steps, shifted));
  }
  return steps;
}

}  // namespace saol::codegen
