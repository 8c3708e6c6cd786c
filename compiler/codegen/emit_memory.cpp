// Slots and memory. A lane that is switched off may hold anything, so it never supplies an address.

#include <llvm/Analysis/VectorUtils.h>
#include <llvm/IR/IntrinsicsX86.h>
#include <llvm/Support/SaveAndRestore.h>

#include "compiler/codegen/emitter.h"

namespace saol::codegen {
namespace {

/// The least that any array here is aligned to.
constexpr llvm::Align kElementAlignment = llvm::Align::Constant<4>();

/// An oscillator's table is a single cycle, so at audible pitches its points lie far apart.
bool followsPhase(const ir::Unit& unit, ir::ValueId index) {
  const ir::Instruction& value = unit[index];
  if (value.op == ir::Op::Add || value.op == ir::Op::HighWord) return followsPhase(unit, value.operands[0]);
  return value.op == ir::Op::WideMultiply;
}

}  // namespace

llvm::Value* Emitter::pointerTo(const Address& address, llvm::Value* index) {
  return builder_.CreateGEP(llvm::ArrayType::get(builder_.getInt8Ty(), address.stride), address.base, index);
}

llvm::Value* Emitter::either(llvm::Value* condition, llvm::function_ref<llvm::Value*()> whenTrue,
                             llvm::function_ref<llvm::Value*()> whenFalse) {
  const std::array arms{context_.addBlock("near"), context_.addBlock("apart")};
  llvm::BasicBlock* after = context_.addBlock("accessed");
  context_.branch(condition, arms[0], arms[1]);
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

/// Calls `perform` with one pointer where the lanes' elements lie in a row, and otherwise with one for each
/// lane.
llvm::Value* Emitter::access(llvm::Type* element, Address address,
                             llvm::function_ref<llvm::Value*(llvm::Value*)> perform) {
  const auto apart = [&] { return perform(spread(pointerTo(address, address.index.value))); };
  const bool isPacked = context_.function.getDataLayout().getTypeStoreSize(element) == address.stride;
  if (!isPacked || isVector(address.base) || !isVector(address.index.value)) return apart();
  if (address.index.first) return perform(pointerTo(address, address.index.first));
  if (axis_ != Axis::Turns) return apart();

  // A bounds check hides that an index follows the loop's counter.
  llvm::Value* first = builder_.CreateFreeze(builder_.CreateExtractElement(address.index.value, uint64_t{0}));
  llvm::Value* row = builder_.CreateAdd(spread(first), context_.laneNumbers(first->getType(), lanes_));
  return either(
      builder_.CreateNot(context_.any(active(builder_.CreateICmpNE(address.index.value, row)))),
      [&] { return perform(pointerTo(address, first)); }, apart);
}

llvm::Value* Emitter::gather(llvm::Type* type, const Address& address) {
  if (!isVector(address.base) && !isVector(address.index.value)) {
    return builder_.CreateAlignedLoad(type, pointerTo(address, address.index.value), kElementAlignment);
  }
  llvm::Type* vector = PassContext::widen(type, lanes_);
  llvm::Value* zero = llvm::Constant::getNullValue(vector);
  return access(type, address, [&](llvm::Value* place) {
    return isVector(place) ? builder_.CreateMaskedGather(vector, place, kElementAlignment, mask_, zero)
                           : builder_.CreateMaskedLoad(vector, place, kElementAlignment, mask_, zero);
  });
}

void Emitter::scatter(llvm::Value* value, const Address& address) {
  if (!isVector(address.base) && !isVector(address.index.value) && !isVector(value)) {
    builder_.CreateAlignedStore(value, pointerTo(address, address.index.value), kElementAlignment);
    return;
  }
  access(value->getType()->getScalarType(), address, [&](llvm::Value* place) {
    return isVector(place) ? builder_.CreateMaskedScatter(spread(value), place, kElementAlignment, mask_)
                           : builder_.CreateMaskedStore(spread(value), place, kElementAlignment, mask_);
  });
}

Emitted Emitter::emitRead(const ir::Instruction& read) {
  if (turns_) requireOwnTurn(read);
  const bool isPair = read.op == ir::Op::ReadPair;
  Address address{operand(read, 0), context_.valueOf(read.operands[1]),
                  isPair ? uint32_t{sizeof(float)} : ir::bytesOf(read.type)};
  llvm::Value* indexes = address.index.value;
  // A gather of 64-bit elements takes 64-bit indexes, so narrowing them first would be wasted.
  if (const ir::Instruction& index = context_.unit[read.operands[1]];
      isPair && index.op == ir::Op::HighWord && isVector(indexes)) {
    const auto wide = context_.values.find(index.operands[0]);
    if (wide != context_.values.end() && wide->second.value && isVector(wide->second.value))
      address.index = builder_.CreateAShr(wide->second.value, 32);
  }
  const auto gathered = [&] { return gather(context_.typeOf(read.type), address); };
  const bool mayBeNear = isPair && !followsPhase(context_.unit, read.operands[1]) && axis_ == Axis::Frames &&
                         lanes_ == kMaxLanes && context_.hasWidePermutes && !isVector(address.base) &&
                         isVector(indexes);
  return mayBeNear ? readNearbyPairs(address.base, indexes, gathered) : gathered();
}

/// A sample that plays near its own rate has all the points of a vector of frames within two vectors, from
/// which two permutations pick them at a fraction of a gather's cost.
Emitted Emitter::readNearbyPairs(llvm::Value* base, llvm::Value* indexes,
                                 llvm::function_ref<llvm::Value*()> otherwise) {
  llvm::Type* floats = PassContext::widen(builder_.getFloatTy(), lanes_);
  llvm::Value* first = builder_.CreateExtractElement(indexes, uint64_t{0});
  llvm::Value* places = builder_.CreateSub(indexes, spread(first));
  llvm::Value* last = builder_.CreateExtractElement(places, lanes_ - 1);
  llvm::Value* isOutside =
      builder_.CreateOr(builder_.CreateICmpUGT(places, spread(last)), builder_.CreateNot(mask_));
  llvm::Value* areNear = builder_.CreateAnd(builder_.CreateICmpULT(last, builder_.getInt32(2 * lanes_ - 1)),
                                            builder_.CreateNot(context_.any(isOutside)));

  const auto joined = [&](llvm::Value* low, llvm::Value* high) {
    return builder_.CreateShuffleVector(low, high, llvm::createSequentialMask(0, 2 * lanes_, 0));
  };
  const auto permuted = [&] {
    llvm::Value* bits =
        builder_.CreateSub(builder_.CreateShl(builder_.getInt32(4), last), builder_.getInt32(1));
    std::array<llvm::Value*, 2> halves{};
    for (uint32_t half = 0; half < 2; ++half) {
      llvm::Value* start = builder_.CreateGEP(builder_.getFloatTy(), base,
                                              builder_.CreateAdd(first, builder_.getInt32(half * lanes_)));
      halves[half] = builder_.CreateMaskedLoad(
          floats, start, kElementAlignment, context_.maskOf(builder_.CreateLShr(bits, half * lanes_), lanes_),
          llvm::Constant::getNullValue(floats));
    }
    const auto pick = [&](llvm::Value* at) {
      return builder_.CreateBitCast(builder_.CreateIntrinsic(llvm::Intrinsic::x86_avx512_vpermi2var_ps_512,
                                                             {}, {halves[0], at, halves[1]}),
                                    indexes->getType());
    };
    llvm::Value* left = pick(places);
    return joined(left, pick(builder_.CreateAdd(places, spread(builder_.getInt32(1)))));
  };
  llvm::Value* both = either(areNear, permuted, [&] {
    llvm::Value* pairs = otherwise();
    llvm::Value* left = wordOf(pairs, false);
    return joined(left, wordOf(pairs, true));
  });
  Emitted pairs;
  for (uint32_t word = 0; word < 2; ++word)
    pairs.words[word] =
        builder_.CreateShuffleVector(both, llvm::createSequentialMask(word * lanes_, lanes_, 0));
  return pairs;
}

void Emitter::emitWrite(const ir::Instruction& write) {
  const uint32_t stride = ir::bytesOf(context_.unit[write.operands[2]].type);
  scatter(operand(write, 2), {operand(write, 0), context_.valueOf(write.operands[1]), stride});
}

llvm::Value* Emitter::emitThroughTile(const ir::Instruction& access, const PassContext::TileRow& row) {
  const llvm::SaveAndRestore onlyShort(mask_, row.shortLanes);
  llvm::Type* points = PassContext::widen(builder_.getFloatTy(), lanes_);
  context_.when(context_.any(mask_), PassContext::Odds::Rare, "short", [&] {
    if (access.op == ir::Op::Write) return emitWrite(access);
    builder_.CreateMaskedStore(emitRead(access).value, row.points, kElementAlignment, mask_);
  });
  if (access.op == ir::Op::Read) return builder_.CreateLoad(points, row.points);
  return builder_.CreateStore(spread(operand(access, 2)), row.points);
}

llvm::Value* Emitter::emitField(const ir::Instruction& field) {
  llvm::Type* type = context_.typeOf(field.type);
  llvm::Value* cell = context_.cell(field.type, field.immediate);
  if (context_.lane) cell = builder_.CreateGEP(type, cell, context_.lane);
  return builder_.CreateAlignedLoad(axis_ == Axis::Notes ? PassContext::widen(type, lanes_) : type, cell,
                                    kElementAlignment);
}

llvm::Value* Emitter::emitInput(const ir::Instruction& input) {
  llvm::Type* type = builder_.getFloatTy();
  llvm::Value* channel = context_.at(context_.inputs, input.immediate * kBlockFrames * sizeof(float));
  return axis_ == Axis::Frames
             ? gather(type, {channel,
                             {context_.laneNumbers(context_.frame->getType(), lanes_), context_.frame},
                             sizeof(float)})
             : builder_.CreateAlignedLoad(type, builder_.CreateGEP(type, channel, context_.frame),
                                          kElementAlignment);
}

llvm::Type* Emitter::storedType(ir::SlotId id) const {
  const ir::Slot& slot = context_.unit.slots[id];
  const bool hasLanes = turns_         ? !isOuter(id)
                        : slot.isState ? axis_ == Axis::Notes
                                       : lanes_ > 1 && variance_->slotVaries(id);
  llvm::Type* type = context_.typeOf(slot.type);
  return hasLanes ? PassContext::widen(type, lanes_) : type;
}

/// With a scalar index, the address of all the lanes of that element; with a vector, each lane's own.
Emitter::Address Emitter::addressOf(ir::SlotId id, Emitted index) {
  if (isOuter(id)) return turns_->outer.addressOf(id, index);
  const ir::Slot& slot = context_.unit.slots[id];
  llvm::Type* stored = storedType(id);
  const uint32_t bytes = ir::bytesOf(slot.type);
  uint32_t row = stored->isVectorTy() ? lanes_ : 1;
  llvm::Value* base = nullptr;
  if (const auto promoted = context_.promoted.find(id); promoted != context_.promoted.end() && !turns_) {
    base = promoted->second;
  } else if (slot.isState && !turns_) {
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
  if (!isVector(index.value) || !stored->isVectorTy()) return {base, index, row * bytes};
  llvm::Value* first = builder_.CreateMul(index.value, llvm::ConstantInt::get(index.value->getType(), row));
  return {base, {builder_.CreateAdd(first, context_.laneNumbers(builder_.getInt32Ty(), lanes_))}, bytes};
}

llvm::Value* Emitter::loadSlot(ir::SlotId slot, Emitted index) {
  llvm::Type* stored = storedType(slot);
  return gather(isVector(index.value) ? stored->getScalarType() : stored, addressOf(slot, index));
}

void Emitter::storeSlot(ir::SlotId slot, Emitted index, llvm::Value* value) {
  const Address address = addressOf(slot, index);
  if (isVector(index.value)) return scatter(value, address);
  if (turns_) notePrivateStore(slot);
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
  const auto counter = counters_.find(load.immediate);
  return counter != counters_.end() ? counter->second
                                    : loadSlot(load.immediate, context_.valueOf(load.operands[0]));
}

Emitted Emitter::emitAdvance(const ir::Instruction& advance) {
  const auto slot = static_cast<ir::SlotId>(advance.immediate);
  const Emitted index = context_.valueOf(advance.operands[0]);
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

llvm::Value* Emitter::emitExchange(const ir::Instruction& exchange) {
  llvm::Value* only = builder_.getInt32(0);
  llvm::Value* before = loadSlot(exchange.immediate, only);
  llvm::Value* values = spread(operand(exchange, 1));
  if (axis_ != Axis::Frames) {
    storeSlot(exchange.immediate, only, values);
    return before;
  }
  storeSlot(exchange.immediate, only,
            builder_.CreateExtractElement(values, builder_.CreateSub(frameCount_, builder_.getInt32(1))));
  return builder_.CreateShuffleVector(spread(before), values,
                                      llvm::createSequentialMask(lanes_ - 1, lanes_, 0));
}

}  // namespace saol::codegen
