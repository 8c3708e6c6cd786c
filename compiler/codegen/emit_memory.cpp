// Slots and memory. A lane that is switched off may hold anything, so it never supplies an address.

#include "compiler/codegen/emitter.h"

namespace saol::codegen {
namespace {

/// The least that any array here is aligned to.
constexpr llvm::Align kElementAlignment = llvm::Align::Constant<4>();

}  // namespace

llvm::Value* Emitter::pointerTo(const Address& address, llvm::Value* index) {
  return builder_.CreateGEP(llvm::ArrayType::get(builder_.getInt8Ty(), address.stride), address.base, index);
}

llvm::Value* Emitter::gather(llvm::Type* type, const Address& address) {
  if (!isVector(address.base) && !isVector(address.index.value)) {
    return builder_.CreateAlignedLoad(type, pointerTo(address, address.index.value), kElementAlignment);
  }
  llvm::Type* vector = PassContext::widen(type, lanes_);
  llvm::Value* zero = llvm::Constant::getNullValue(vector);
  const bool isPacked = context_.function.getDataLayout().getTypeStoreSize(type) == address.stride;
  if (address.index.first && !isVector(address.base) && isPacked) {
    return builder_.CreateMaskedLoad(vector, pointerTo(address, address.index.first), kElementAlignment,
                                     mask_, zero);
  }
  return builder_.CreateMaskedGather(vector, pointerTo(address, address.index.value), kElementAlignment,
                                     mask_, zero);
}

void Emitter::scatter(llvm::Value* value, const Address& address) {
  if (!isVector(address.base) && !isVector(address.index.value) && !isVector(value)) {
    builder_.CreateAlignedStore(value, pointerTo(address, address.index.value), kElementAlignment);
  } else if (address.index.first && !isVector(address.base)) {
    builder_.CreateMaskedStore(spread(value), pointerTo(address, address.index.first), kElementAlignment,
                               mask_);
  } else {
    builder_.CreateMaskedScatter(spread(value), spread(pointerTo(address, address.index.value)),
                                 kElementAlignment, mask_);
  }
}

llvm::Value* Emitter::emitRead(const ir::Instruction& read) {
  const uint32_t stride = read.op == ir::Op::ReadPair ? sizeof(float) : ir::bytesOf(read.type);
  return gather(context_.typeOf(read.type), {operand(read, 0), context_.valueOf(read.operands[1]), stride});
}

void Emitter::emitWrite(const ir::Instruction& write) {
  const uint32_t stride = ir::bytesOf(context_.unit[write.operands[2]].type);
  scatter(operand(write, 2), {operand(write, 0), context_.valueOf(write.operands[1]), stride});
}

llvm::Value* Emitter::emitField(const ir::Instruction& field) {
  llvm::Type* type = context_.typeOf(field.type);
  llvm::Value* cell = context_.cell(field.type, field.immediate);
  if (context_.lane) cell = builder_.CreateGEP(type, cell, context_.lane);
  return builder_.CreateAlignedLoad(axis_ == Axis::Notes ? PassContext::widen(type, lanes_) : type, cell,
                                    kElementAlignment);
}

/// A vector of frames never passes the end of its bus channel, which has room for whole vectors.
llvm::Value* Emitter::emitInput(const ir::Instruction& input) {
  llvm::Type* type = builder_.getFloatTy();
  llvm::Value* channel = context_.at(context_.inputs, input.immediate * kBlockFrames * sizeof(float));
  return builder_.CreateAlignedLoad(axis_ == Axis::Frames ? PassContext::widen(type, lanes_) : type,
                                    builder_.CreateGEP(type, channel, context_.frame), kElementAlignment);
}

llvm::Type* Emitter::storedType(ir::SlotId id) const {
  const ir::Slot& slot = context_.unit.slots[id];
  const bool hasLanes = slot.isState ? axis_ == Axis::Notes : lanes_ > 1 && variance_->slotVaries(id);
  llvm::Type* type = context_.typeOf(slot.type);
  return hasLanes ? PassContext::widen(type, lanes_) : type;
}

/// With a scalar index, the address of all the lanes of that element; with a vector, each lane's own.
Emitter::Address Emitter::addressOf(ir::SlotId id, llvm::Value* index) {
  const ir::Slot& slot = context_.unit.slots[id];
  llvm::Type* stored = storedType(id);
  const uint32_t bytes = ir::bytesOf(slot.type);
  uint32_t row = stored->isVectorTy() ? lanes_ : 1;
  llvm::Value* base = nullptr;
  if (const auto promoted = context_.promoted.find(id); promoted != context_.promoted.end()) {
    base = promoted->second;
  } else if (slot.isState) {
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
  if (!isVector(index) || !stored->isVectorTy()) return {base, {index}, row * bytes};
  llvm::Value* first = builder_.CreateMul(index, llvm::ConstantInt::get(index->getType(), row));
  return {base, {builder_.CreateAdd(first, context_.laneNumbers(builder_.getInt32Ty(), lanes_))}, bytes};
}

llvm::Value* Emitter::loadSlot(ir::SlotId slot, llvm::Value* index) {
  llvm::Type* stored = storedType(slot);
  return gather(isVector(index) ? stored->getScalarType() : stored, addressOf(slot, index));
}

void Emitter::storeSlot(ir::SlotId slot, llvm::Value* index, llvm::Value* value) {
  const Address address = addressOf(slot, index);
  if (isVector(index)) return scatter(value, address);
  llvm::Value* pointer = pointerTo(address, index);
  if (storedType(slot)->isVectorTy()) {
    // Only the group itself holds notes that this call must leave alone.
    const bool inGroup = context_.unit.slots[slot].isState && !context_.promoted.contains(slot);
    value = spread(value);
    if (divergent_ || inGroup) value = builder_.CreateSelect(mask_, value, loadSlot(slot, index));
  }
  builder_.CreateAlignedStore(value, pointer, kElementAlignment);
}

Emitted Emitter::emitLoad(const ir::Instruction& load) {
  const auto counter = counters_.find(load.immediate);
  return counter != counters_.end() ? counter->second : Emitted{loadSlot(load.immediate, operand(load, 0))};
}

Emitted Emitter::emitAdvance(const ir::Instruction& advance) {
  const auto slot = static_cast<ir::SlotId>(advance.immediate);
  llvm::Value* index = operand(advance, 0);
  llvm::Value* step = operand(advance, 1);
  llvm::Value* before = loadSlot(slot, index);
  if (axis_ != Axis::Frames) {
    llvm::Value* sum = builder_.CreateAdd(before, spread(step));
    storeSlot(slot, index, sum);
    return {sum};
  }

  Emitted sums;
  llvm::Value* after = nullptr;
  if (isVector(step) || divergent_) {
    llvm::Value* steps = builder_.CreateSelect(
        mask_, spread(step), llvm::Constant::getNullValue(PassContext::widen(before->getType(), lanes_)));
    sums.value = builder_.CreateAdd(spread(before), prefixSums(steps));
    after = builder_.CreateExtractElement(sums.value, lanes_ - 1);
  } else {
    sums.value = builder_.CreateAdd(
        spread(before), builder_.CreateMul(spread(step), context_.laneNumbers(step->getType(), lanes_, 1)));
    if (const auto* known = llvm::dyn_cast<llvm::ConstantInt>(step); known && known->isOne())
      sums.first = builder_.CreateAdd(before, step);
    after = builder_.CreateAdd(
        before, builder_.CreateMul(step, builder_.CreateZExtOrTrunc(frameCount_, step->getType())));
  }
  storeSlot(slot, index, after);
  if (context_.unit.slots[slot].length == 1) counters_[slot] = sums;
  return sums;
}

}  // namespace saol::codegen
