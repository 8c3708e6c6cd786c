// Variables and counters. A note's state lies in its group, one row for each cell; a temporary on the stack.

#include <llvm/Analysis/VectorUtils.h>

#include "compiler/codegen/emitter.h"

namespace saol::codegen {

llvm::Type* Emitter::storedType(ir::SlotId id) const {
  const ir::Slot& slot = context_.unit.slots[id];
  const bool hasLanes = loop_          ? !isOuter(id)
                        : slot.isState ? axis_ == Axis::Notes
                                       : lanes_ > 1 && uniformity_->temporaryVaries(id);
  llvm::Type* type = context_.typeOf(slot.type);
  return hasLanes ? FunctionContext::widen(type, lanes_) : type;
}

/// With a scalar index, the address of all the lanes of that element; with a vector, each lane's own.
Emitter::Address Emitter::addressOf(ir::SlotId id, const Emitted& index, std::optional<ir::Recipe> recipe) {
  if (isOuter(id)) return loop_->outer.addressOf(id, index, recipe);
  const ir::Slot& slot = context_.unit.slots[id];
  llvm::Type* stored = storedType(id);
  const uint32_t bytes = ir::bytesOf(slot.type);
  uint32_t row = stored->isVectorTy() ? lanes_ : 1;
  llvm::Value* base = nullptr;
  if (const auto promoted = context_.promoted.find(id); promoted != context_.promoted.end() && !loop_) {
    base = promoted->second;
  } else if (slot.isState && !loop_) {
    row = context_.layout.lanes;
    base = context_.cell(slot.type, slot.cell);
    if (context_.lane) base = builder_.CreateGEP(stored, base, context_.lane);
  } else {
    llvm::AllocaInst*& space = temporaries_[id];
    if (!space)
      space =
          context_.allocate(slot.length == 1 ? stored : llvm::ArrayType::get(stored, slot.length), slot.name);
    base = space;
  }
  if (!isVector(index.value) || !stored->isVectorTy()) return {base, index, row * bytes, recipe};
  llvm::Value* first = builder_.CreateMul(index.value, llvm::ConstantInt::get(index.value->getType(), row));
  return {base, {builder_.CreateAdd(first, context_.laneNumbers(builder_.getInt32Ty(), lanes_))}, bytes};
}

llvm::Value* Emitter::loadSlot(ir::SlotId slot, const Emitted& index) {
  llvm::Type* stored = storedType(slot);
  return load(isVector(index.value) ? stored->getScalarType() : stored, addressOf(slot, index, recipe()));
}

void Emitter::storeSlot(ir::SlotId slot, const Emitted& index, llvm::Value* value) {
  const Address address = addressOf(slot, index, recipe());
  if (isVector(index.value)) return store(value, address);
  if (loop_) notePrivateStore(slot);
  llvm::Value* pointer = pointerTo(address, index.value);
  if (storedType(slot)->isVectorTy()) {
    // Only the group itself holds notes that this call must leave alone.
    const bool inGroup =
        axis_ == Axis::Notes && context_.unit.slots[slot].isState && !context_.promoted.contains(slot);
    value = spread(value);
    if (divergent_ || inGroup) value = builder_.CreateSelect(mask_, value, loadSlot(slot, index));
  }
  builder_.CreateAlignedStore(value, pointer, kElementAlignment);
}

Emitted Emitter::emitLoad(const ir::Instruction& load) {
  const auto counter = counters_.find(load.slot());
  return counter != counters_.end() ? counter->second : loadSlot(load.slot(), indexOf(load));
}

/// Along frames, each lane has the sum of the steps up to its own.
Emitted Emitter::emitAdvance(const ir::Instruction& counter, llvm::Value* step) {
  const ir::SlotId slot = counter.slot();
  const Emitted index = indexOf(counter);
  llvm::Value* before = loadSlot(slot, index);
  if (axis_ != Axis::Frames) {
    llvm::Value* sum = binary(ir::Op::Add, before, step);
    storeSlot(slot, index, sum);
    return {sum};
  }

  Emitted sums;
  llvm::Value* after = nullptr;
  if (isVector(step) || divergent_) {
    llvm::Value* steps = builder_.CreateSelect(
        mask_, spread(step), llvm::Constant::getNullValue(FunctionContext::widen(before->getType(), lanes_)));
    sums.value = binary(ir::Op::Add, before, prefixSums(steps));
    after = builder_.CreateExtractElement(sums.value, lanes_ - 1);
  } else {
    sums.value = binary(ir::Op::Add, before,
                        binary(ir::Op::Multiply, step, context_.laneNumbers(step->getType(), lanes_, 1)));
    if (counter.type == ir::Type::Int) sums.first = builder_.CreateAdd(before, step);
    after = builder_.CreateAdd(
        before, builder_.CreateMul(step, builder_.CreateZExtOrTrunc(frameCount_, step->getType())));
  }
  storeSlot(slot, index, after);
  if (context_.unit.slots[slot].length == 1) counters_[slot] = sums;
  return sums;
}

/// A RingStep is a Timer whose event sets it to 0.
Emitted Emitter::emitTimer(const ir::Instruction& timer) {
  const Emitted count = emitAdvance(timer, builder_.getInt32(1));
  llvm::Value* isDue = binary(ir::Op::LessOrEqual, operand(timer, 1), count.value);
  if (speculate(isDue)) return count;
  const Emitted index = indexOf(timer);
  if (timer.op == ir::Op::RingStep) {
    llvm::Value* position =
        builder_.CreateSelect(isDue, llvm::Constant::getNullValue(count.value->getType()), count.value);
    storeSlot(timer.slot(), index, position);
    return position;
  }
  where(isDue, Odds::Rare, "due", [&] { emit(timer.first); });
  return loadSlot(timer.slot(), index);
}

llvm::Value* Emitter::emitExchange(const ir::Instruction& exchange) {
  llvm::Value* before = loadVariable(exchange.slot());
  llvm::Value* values = spread(operand(exchange, 1));
  if (axis_ != Axis::Frames) {
    storeVariable(exchange.slot(), values);
    return before;
  }
  storeVariable(exchange.slot(),
                builder_.CreateExtractElement(values, builder_.CreateSub(frameCount_, builder_.getInt32(1))));
  return builder_.CreateShuffleVector(spread(before), values,
                                      llvm::createSequentialMask(lanes_ - 1, lanes_, 0));
}

}  // namespace saol::codegen
