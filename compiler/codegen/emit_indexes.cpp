// Checked indexes and interpolation, which the IR keeps as single operations.

#include <cmath>

#include "compiler/codegen/emitter.h"

namespace saol::codegen {

llvm::Value* Emitter::emitRoundHalfUp(llvm::Value* x) {
  // From here on every Float is whole, and adding a half could round up to the next.
  constexpr double kAlwaysWhole = 0x1p23;
  llvm::Type* type = x->getType();
  llvm::Value* rounded = builder_.CreateUnaryIntrinsic(
      llvm::Intrinsic::floor, builder_.CreateFAdd(x, llvm::ConstantFP::get(type, 0.5)));
  llvm::Value* size = builder_.CreateUnaryIntrinsic(llvm::Intrinsic::fabs, x);
  return builder_.CreateSelect(builder_.CreateFCmpOLT(size, llvm::ConstantFP::get(type, kAlwaysWhole)),
                               rounded, x);
}

llvm::Value* Emitter::emitInRange(llvm::Value* x, llvm::Value* length) {
  if (x->getType()->isIntOrIntVectorTy()) return binary(ir::Op::Below, x, length);
  // The least Float that is not below the length. A very long table's may have been rounded down.
  llvm::Type* real = length->getType()->getWithNewType(builder_.getFloatTy());
  llvm::Value* nearest = builder_.CreateSIToFP(length, real);
  llvm::Value* isShort = builder_.CreateICmpSLT(builder_.CreateFPToSI(nearest, length->getType()), length);
  llvm::Value* limit =
      builder_.CreateBitCast(builder_.CreateAdd(builder_.CreateBitCast(nearest, length->getType()),
                                                builder_.CreateZExt(isShort, length->getType())),
                             real);
  llvm::Value* isNotNegative = builder_.CreateFCmpOGE(x, llvm::Constant::getNullValue(x->getType()));
  return binary(ir::Op::And, isNotNegative, binary(ir::Op::Less, x, builder_.CreateFreeze(limit)));
}

llvm::Value* Emitter::cyclePosition(llvm::Value* phase, llvm::Value* length) {
  llvm::Value* upper = builder_.CreateLShr(phase, 32);
  llvm::Value* points = builder_.CreateSExt(length, length->getType()->getWithNewBitWidth(64));
  if (!isVector(upper) && !isVector(points))
    return builder_.CreateMul(upper, builder_.CreateAnd(points, 0xFFFFFFFF));
  // The back end has a short multiplication for factors that it sees to have 32 bits.
  const auto low = [&](llvm::Value* factor) {
    llvm::Value* lanes = spread(factor);
    return builder_.CreateAnd(
        isVector(factor) ? lanes : builder_.CreateBitCast(opaque(lanes), lanes->getType()), 0xFFFFFFFF);
  };
  llvm::Value* first = low(upper);
  return builder_.CreateMul(first, low(points));
}

/// The short formula takes the difference of the points, which can overflow. Only then is the long one used.
llvm::Value* Emitter::emitInterpolate(llvm::Value* left, llvm::Value* right, llvm::Value* fraction) {
  if (isVector(left) || isVector(right) || isVector(fraction)) {
    for (llvm::Value** value : {&left, &right, &fraction}) *value = spread(*value);
  }
  const auto number = [&](double value) { return llvm::ConstantFP::get(left->getType(), value); };
  llvm::Value* result =
      builder_.CreateFAdd(left, builder_.CreateFMul(fraction, builder_.CreateFSub(right, left)));
  llvm::Value* isLost =
      builder_.CreateFCmpUGE(builder_.CreateUnaryIntrinsic(llvm::Intrinsic::fabs, result), number(INFINITY));
  const auto weighed = [&] {
    llvm::Value* ofLeft = builder_.CreateFMul(left, builder_.CreateFSub(number(1), fraction));
    llvm::Value* sum = builder_.CreateFAdd(ofLeft, builder_.CreateFMul(right, fraction));
    llvm::Value* exact = builder_.CreateSelect(builder_.CreateFCmpOEQ(fraction, number(0)), left, sum);
    return builder_.CreateSelect(isLost, exact, result);
  };
  return either(inAnyLane(isLost), Odds::Rare, weighed, [&] { return result; });
}

}  // namespace saol::codegen
