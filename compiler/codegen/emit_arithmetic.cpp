// Pure operations. No fast-math flag is ever set: an author's expression is evaluated as written (5.8.3).

#include <numeric>

#include "compiler/codegen/emitter.h"

namespace saol::codegen {

using ir::Op;

Emitted Emitter::emitPure(ir::ValueId id) {
  const ir::Instruction& instruction = context_.unit[id];
  if (const Emitted pairs = context_.valueOf(instruction.operands[0]); pairs.words[0])
    return pairs.words[instruction.op == Op::HighWord];
  Op op = instruction.op;
  if (recipe() == ir::Recipe::Passes) {
    if (op == Op::InRange) return builder_.getTrue();
    op = Op::Convert;
  }
  Emitted result = compute(instruction, op);
  if (isVector(result.value)) result.first = firstLaneOf(instruction);
  // LLVM 19 ignores the denormal mode when it folds vectors, as it does for the constant arms of a select.
  // Behind a fence a denormal is left to the processor, which takes it as zero.
  const bool mayUnderflow = instruction.type == ir::Type::Float && op >= Op::Add && op <= Op::Divide;
  if (mayUnderflow && isVector(result.value) && !context_.unit.isInKernel(instruction))
    result.value = builder_.CreateArithmeticFence(result.value, result.value->getType());
  return result;
}

Emitted Emitter::compute(const ir::Instruction& instruction, Op op) {
  llvm::SmallVector<llvm::Value*, 3> operands;
  for (const ir::ValueId id : instruction.operands) operands.push_back(context_.valueOf(id).value);
  llvm::Type* type = context_.typeOf(instruction.type);
  const bool hasLanes = llvm::any_of(operands, isVector);
  if (hasLanes) type = FunctionContext::widen(type, lanes_);
  const auto widened = [&](size_t index) { return hasLanes ? spread(operands[index]) : operands[index]; };
  const auto highWordOf = [&](llvm::Value* wide) {
    Emitted word = wordOf(wide, true);
    word.wide = wide;
    return word;
  };

  switch (op) {
    case Op::Select: {
      const std::array given{widened(0), widened(1), widened(2)};
      return builder_.CreateSelect(given[0], given[1], given[2]);
    }
    case Op::Convert: return emitConvert(widened(0), type);
    case Op::Bitcast: return builder_.CreateBitOrPointerCast(operands[0], type);
    case Op::HighWord: return highWordOf(operands[0]);
    case Op::LowWord: return wordOf(operands[0], false);
    case Op::Offset: return builder_.CreateGEP(builder_.getInt8Ty(), operands[0], operands[1]);
    case Op::RoundHalfUp: return emitRoundHalfUp(operands[0]);
    case Op::InRange: return emitInRange(operands[0], operands[1]);
    case Op::Index: {
      llvm::Value* isValid = emitInRange(operands[0], operands[1]);
      return builder_.CreateSelect(isValid, emitConvert(widened(0), type),
                                   llvm::Constant::getNullValue(type));
    }
    case Op::CycleIndex: return highWordOf(cyclePosition(operands[0], operands[1]));
    case Op::CycleFraction: {
      // A Float holds 24 of its bits.
      llvm::Value* bits = builder_.CreateLShr(wordOf(cyclePosition(operands[0], operands[1]), false), 8);
      return builder_.CreateFMul(builder_.CreateSIToFP(bits, type), llvm::ConstantFP::get(type, 0x1p-24));
    }
    case Op::Interpolate: return emitInterpolate(operands[0], operands[1], operands[2]);
    default: return binary(op, operands.front(), operands.back());
  }
}

/// The same operation on the first lanes of its operands, where those are at hand as scalars. That spares
/// taking the address of a row out of a vector.
llvm::Value* Emitter::firstLaneOf(const ir::Instruction& instruction) {
  const Op op = instruction.op;
  if (op != Op::Add && op != Op::Subtract && op != Op::Multiply && op != Op::Negate) return nullptr;
  llvm::SmallVector<llvm::Value*, 3> firsts;
  for (const ir::ValueId id : instruction.operands) {
    const Emitted given = context_.valueOf(id);
    firsts.push_back(isVector(given.value) ? given.first : given.value);
  }
  return llvm::is_contained(firsts, nullptr) ? nullptr : binary(op, firsts.front(), firsts.back());
}

llvm::Value* Emitter::binary(Op op, llvm::Value* left, llvm::Value* right) {
  if (isVector(left) != isVector(right)) {
    left = spread(left);
    right = spread(right);
  }
  return left->getType()->isFPOrFPVectorTy() ? emitReal(op, left, right) : emitInteger(op, left, right);
}

/// The same bits as floats, behind a fence. Otherwise LLVM rewrites what follows into forms that its back end
/// has no short instructions for.
llvm::Value* Emitter::opaque(llvm::Value* vector) {
  llvm::Type* floats =
      FunctionContext::widen(builder_.getFloatTy(), vector->getType()->getPrimitiveSizeInBits() / 32);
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
    default: throw std::logic_error("not an operation on integers");
  }
}

llvm::Value* Emitter::emitConvert(llvm::Value* value, llvm::Type* type) {
  const llvm::Type* from = value->getType();
  if (from == type) return value;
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
                                FunctionContext::widen(builder_.getInt32Ty(), lanes_));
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
