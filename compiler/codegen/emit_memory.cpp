// Memory outside the note's variables: objects, tables, buffers, rings, fields and buses.

#include <llvm/Support/SaveAndRestore.h>

#include "compiler/codegen/emitter.h"
#include "runtime/abi/services.h"

namespace saol::codegen {

using ir::Op;

Emitter::Address Emitter::addressOf(const ir::Instruction& access, ir::Type element) {
  llvm::Value* base = operand(access, 0);
  if (access.op == Op::TableRead || access.op == Op::BufferRead)
    base = builder_.CreateGEP(builder_.getFloatTy(), base, builder_.getInt32(access.offset()));
  return {base, indexOf(access), ir::bytesOf(element), recipe()};
}

Emitted Emitter::emitRead(const ir::Instruction& read) {
  if (read.op == Op::TableLookup) {
    const auto [left, right] = loadPairs(addressOf(read, ir::Type::Float));
    return emitInterpolate(left, right, operand(read, 3));
  }
  const Address address = addressOf(read, read.op == Op::Read ? read.type : ir::Type::Float);
  if (!read.readsPair() || address.isScalar()) return load(context_.typeOf(read.type), address);
  Emitted pairs;
  llvm::transform(loadPairs(address), pairs.words.begin(), [&](llvm::Value* floats) {
    return builder_.CreateBitCast(floats, FunctionContext::widen(builder_.getInt32Ty(), lanes_));
  });
  return pairs;
}

void Emitter::emitWrite(const ir::Instruction& write) {
  const Address address = addressOf(write, context_.unit[write.operands.back()].type);
  llvm::Value* value = context_.valueOf(write.operands.back()).value;
  store(value, address);
  if (write.op == Op::TableWrite) repairGuardPoints(address, operand(write, 2), value);
}

/// The guard points repeat the table's other end: several times over, if it is shorter than they are.
void Emitter::repairGuardPoints(const Address& written, llvm::Value* length, llvm::Value* value) {
  llvm::Value* guard = builder_.getInt32(kTableGuard);
  llvm::Value* index = written.index.value;
  llvm::Value* isNearStart = binary(Op::Less, index, guard);
  llvm::Value* isNearEnd = binary(Op::LessOrEqual, binary(Op::Subtract, length, guard), index);
  where(binary(Op::Or, isNearStart, isNearEnd), Odds::Rare, "guard", [&] {
    llvm::Value* eachWay =
        builder_.CreateSelect(inAnyLane(binary(Op::Less, length, guard)), guard, builder_.getInt32(1));
    llvm::Value* copies = builder_.CreateAdd(builder_.CreateAdd(eachWay, eachWay), builder_.getInt32(1));
    context_.repeat(copies, 1, "copy", [&](llvm::Value* copy) {
      llvm::Value* number = builder_.CreateSub(builder_.CreateTrunc(copy, guard->getType()), eachWay);
      llvm::Value* shift = binary(Op::Multiply, number, length);
      Address shifted = written;
      shifted.base = builder_.CreateGEP(builder_.getFloatTy(), written.base, shift);
      llvm::Value* fromFirstGuard = binary(Op::Add, binary(Op::Add, index, shift), guard);
      llvm::Value* withGuards = binary(Op::Add, length, builder_.getInt32(2 * kTableGuard));
      where(binary(Op::Below, fromFirstGuard, withGuards), Odds::Even, "inside",
            [&] { store(value, shifted); });
    });
  });
}

/// Through its tile, if the ring has one. Lanes whose ring is too short for that still go to the ring itself.
llvm::Value* Emitter::emitRingAccess(const ir::Instruction& access) {
  const auto direct = [&]() -> llvm::Value* {
    if (access.op == Op::RingRead) return emitRead(access).value;
    emitWrite(access);
    return nullptr;
  };
  const auto tile = context_.tileRows.find(access.index());
  if (tile == context_.tileRows.end()) return direct();

  const auto [row, shortLanes] = tile->second;
  where(shortLanes, Odds::Rare, "short", [&] {
    if (llvm::Value* points = direct()) builder_.CreateMaskedStore(points, row, kElementAlignment, mask_);
  });
  if (access.op == Op::RingRead)
    return builder_.CreateLoad(FunctionContext::widen(builder_.getFloatTy(), lanes_), row);
  builder_.CreateStore(spread(operand(access, 2)), row);
  return nullptr;
}

llvm::Value* Emitter::capacityOf(llvm::Value* buffer) {
  return load(builder_.getInt32Ty(), {buffer, {builder_.getInt32(kBufferCapacityIndex)}, sizeof(int32_t)});
}

llvm::Value* Emitter::emitField(const ir::Instruction& field) {
  llvm::Type* type = context_.typeOf(field.type);
  llvm::Value* cell = context_.cell(field.type, field.immediate);
  if (context_.lane) cell = builder_.CreateGEP(type, cell, context_.lane);
  return builder_.CreateAlignedLoad(axis_ == Axis::Notes ? FunctionContext::widen(type, lanes_) : type, cell,
                                    kElementAlignment);
}

llvm::Value* Emitter::emitInput(const ir::Instruction& input) {
  llvm::Type* type = builder_.getFloatTy();
  llvm::Value* channel = context_.at(context_.inputs, input.immediate * kBlockFrames * sizeof(float));
  llvm::Value* frame = builder_.CreateGEP(type, channel, context_.frame);
  return axis_ == Axis::Frames ? loadRow(type, frame, false)
                               : builder_.CreateAlignedLoad(type, frame, kElementAlignment);
}

}  // namespace saol::codegen
