// Loads and stores in any number of lanes. A lane that is switched off may hold anything, so it never
// supplies an address.

#include <llvm/Analysis/VectorUtils.h>
#include <llvm/IR/IntrinsicsX86.h>

#include "compiler/codegen/emitter.h"

namespace saol::codegen {

using ir::Recipe;

Emitted Emitter::indexOf(const ir::Instruction& access) {
  Emitted index = context_.valueOf(access.index());
  const std::map<ir::ValueId, ir::ValueId>& firstIndexes = context_.unit.plan.firstIndexes;
  if (const auto first = firstIndexes.find(*current_); loop_ && first != firstIndexes.end()) {
    index.first = binary(recipe() == Recipe::Reversed ? ir::Op::Subtract : ir::Op::Add,
                         context_.valueOf(first->second).value, loop_->done);
  }
  return index;
}

llvm::Value* Emitter::pointerTo(const Address& address, llvm::Value* index) {
  return builder_.CreateGEP(llvm::ArrayType::get(builder_.getInt8Ty(), address.stride), address.base, index);
}

llvm::Value* Emitter::either(llvm::Value* condition, Odds odds, llvm::function_ref<llvm::Value*()> whenTrue,
                             llvm::function_ref<llvm::Value*()> whenFalse) {
  const std::array arms{context_.addBlock("either"), context_.addBlock("or")};
  llvm::BasicBlock* after = context_.addBlock("either.end");
  context_.branch(condition, arms[0], arms[1], odds);
  llvm::PHINode* result = nullptr;
  for (llvm::BasicBlock* arm : arms) {
    builder_.SetInsertPoint(arm);
    if (llvm::Value* value = arm == arms[0] ? whenTrue() : whenFalse(); !value->getType()->isVoidTy()) {
      if (!result) result = llvm::PHINode::Create(value->getType(), 2, "", after);
      result->addIncoming(value, builder_.GetInsertBlock());
    }
    builder_.CreateBr(after);
  }
  builder_.SetInsertPoint(after);
  return result;
}

/// Where the lanes' elements lie in a row, `inRow` is called with the lowest address and whether the lanes
/// run backwards.
llvm::Value* Emitter::byRecipe(const Address& address,
                               llvm::function_ref<llvm::Value*(llvm::Value*, bool)> inRow,
                               llvm::function_ref<llvm::Value*()> apart) {
  llvm::Value* indexes = address.index.value;
  if (!address.recipe || address.recipe == Recipe::MaybeNearby || isVector(address.base) ||
      !isVector(indexes))
    return apart();
  const bool isReversed = address.recipe == Recipe::Reversed || address.recipe == Recipe::MaybeReversed;
  llvm::Value* first =
      address.index.first ? address.index.first : builder_.CreateExtractElement(indexes, uint64_t{0});
  const auto row = [&] {
    llvm::Value* lowest =
        builder_.CreateSub(first, llvm::ConstantInt::get(first->getType(), isReversed ? lanes_ - 1 : 0));
    return inRow(pointerTo(address, lowest), isReversed);
  };
  const auto isOutOfRow = [&] {
    llvm::Value* steps = context_.laneNumbers(first->getType(), lanes_);
    return builder_.CreateICmpNE(indexes, binary(isReversed ? ir::Op::Subtract : ir::Op::Add, first, steps));
  };
  if (address.recipe == Recipe::MaybeConsecutive || address.recipe == Recipe::MaybeReversed)
    return either(builder_.CreateNot(inAnyLane(isOutOfRow())), Odds::Even, row, apart);
  if (context_.checkedSources) checkRow(isOutOfRow(), indexes);
  return row();
}

llvm::Value* Emitter::loadRow(llvm::Type* element, llvm::Value* start, bool isReversed) {
  llvm::Type* vector = FunctionContext::widen(element, lanes_);
  const auto ordered = [&](llvm::Value* lanes) {
    return isReversed ? builder_.CreateVectorReverse(lanes) : lanes;
  };
  return ordered(builder_.CreateMaskedLoad(vector, start, kElementAlignment, ordered(mask_),
                                           llvm::Constant::getNullValue(vector)));
}

llvm::Value* Emitter::load(llvm::Type* type, const Address& address) {
  if (address.isScalar())
    return builder_.CreateAlignedLoad(type, pointerTo(address, address.index.value), kElementAlignment);
  return byRecipe(
      address, [&](llvm::Value* start, bool isReversed) { return loadRow(type, start, isReversed); },
      [&] {
        llvm::Type* vector = FunctionContext::widen(type, lanes_);
        return builder_.CreateMaskedGather(vector, pointerTo(address, address.index.value), kElementAlignment,
                                           mask_, llvm::Constant::getNullValue(vector));
      });
}

void Emitter::store(llvm::Value* value, const Address& address) {
  if (address.isScalar() && !isVector(value)) {
    builder_.CreateAlignedStore(value, pointerTo(address, address.index.value), kElementAlignment);
    return;
  }
  const auto inRow = [&](llvm::Value* start, bool isReversed) {
    const auto ordered = [&](llvm::Value* lanes) {
      return isReversed ? builder_.CreateVectorReverse(lanes) : lanes;
    };
    llvm::Value* values = ordered(spread(value));
    return builder_.CreateMaskedStore(values, start, kElementAlignment, ordered(mask_));
  };
  byRecipe(address, inRow, [&] {
    llvm::Value* values = spread(value);
    return builder_.CreateMaskedScatter(values, spread(pointerTo(address, address.index.value)),
                                        kElementAlignment, mask_);
  });
}

std::array<llvm::Value*, 2> Emitter::loadPairs(const Address& address) {
  llvm::Type* real = builder_.getFloatTy();
  if (address.isScalar()) {
    llvm::Value* place = pointerTo(address, address.index.value);
    return {builder_.CreateLoad(real, place), builder_.CreateLoad(real, context_.at(place, sizeof(float)))};
  }
  // Each way gives the left points and the right ones in one vector, so that a branch can choose.
  const auto gathered = [&] {
    // A gather of 64-bit elements takes 64-bit indexes, so narrowing them first would be wasted.
    llvm::Value* wide = address.index.wide;
    llvm::Value* indexes = wide && isVector(wide) ? builder_.CreateAShr(wide, 32) : address.index.value;
    llvm::Value* pairs = load(builder_.getInt64Ty(), {address.base, indexes, address.stride});
    const auto floats = [&](bool high) {
      return builder_.CreateBitCast(wordOf(pairs, high), FunctionContext::widen(real, lanes_));
    };
    return std::array{floats(false), floats(true)};
  };
  const bool mayBeNearby = address.recipe == Recipe::MaybeNearby && context_.hasWidePermutes &&
                           !isVector(address.base) && lanes_ == kMaxLanes;
  if (!address.recipe || (address.recipe == Recipe::MaybeNearby && !mayBeNearby)) return gathered();

  const auto apart = [&] { return llvm::concatenateVectors(builder_, gathered()); };
  const auto inRow = [&](llvm::Value* start, bool isReversed) {
    return llvm::concatenateVectors(builder_, {loadRow(real, start, isReversed),
                                               loadRow(real, context_.at(start, sizeof(float)), isReversed)});
  };
  llvm::Value* both = mayBeNearby ? loadNearbyPairs(address, apart) : byRecipe(address, inRow, apart);
  return {builder_.CreateShuffleVector(both, llvm::createSequentialMask(0, lanes_, 0)),
          builder_.CreateShuffleVector(both, llvm::createSequentialMask(lanes_, lanes_, 0))};
}

/// A sample that plays near its own rate has all the points of a vector of frames within two vectors, from
/// which two permutations pick them at a fraction of a gather's cost.
llvm::Value* Emitter::loadNearbyPairs(const Address& address, llvm::function_ref<llvm::Value*()> otherwise) {
  llvm::Value* indexes = address.index.value;
  llvm::Value* first = builder_.CreateExtractElement(indexes, uint64_t{0});
  llvm::Value* places = builder_.CreateSub(indexes, spread(first));
  llvm::Value* last = builder_.CreateExtractElement(places, lanes_ - 1);
  llvm::Value* isOutside =
      builder_.CreateOr(builder_.CreateICmpUGT(places, spread(last)), builder_.CreateNot(mask_));
  llvm::Value* areNear = builder_.CreateAnd(builder_.CreateICmpULT(last, builder_.getInt32(2 * lanes_ - 1)),
                                            builder_.CreateNot(context_.any(isOutside)));

  const auto permuted = [&] {
    llvm::Type* floats = FunctionContext::widen(builder_.getFloatTy(), lanes_);
    // A bit for each point from the first lane's left one to the last lane's right one.
    llvm::Value* bits =
        builder_.CreateSub(builder_.CreateShl(builder_.getInt32(4), last), builder_.getInt32(1));
    std::array<llvm::Value*, 2> halves{};
    for (uint32_t half = 0; half < 2; ++half) {
      llvm::Value* start = pointerTo(address, builder_.CreateAdd(first, builder_.getInt32(half * lanes_)));
      halves[half] = builder_.CreateMaskedLoad(
          floats, start, kElementAlignment, context_.maskOf(builder_.CreateLShr(bits, half * lanes_), lanes_),
          llvm::Constant::getNullValue(floats));
    }
    const auto pick = [&](llvm::Value* at) {
      return builder_.CreateIntrinsic(llvm::Intrinsic::x86_avx512_vpermi2var_ps_512, {},
                                      {halves[0], at, halves[1]});
    };
    return llvm::concatenateVectors(builder_,
                                    {pick(places), pick(binary(ir::Op::Add, places, builder_.getInt32(1)))});
  };
  return either(areNear, Odds::Even, permuted, otherwise);
}

}  // namespace saol::codegen
