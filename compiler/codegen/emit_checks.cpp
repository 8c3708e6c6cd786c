// The checked mode. Each access is held to the size of its object just before it is made. Nothing that a pass
// concluded is believed: neither its reason for bounds nor its recipe.

#include <fmt/core.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/SaveAndRestore.h>
#include <unistd.h>

#include "compiler/codegen/emitter.h"

namespace saol::codegen {
namespace {

using ir::Op;

std::string describe(const ir::Unit& unit, const ir::Instruction& access, const SourceManager& sources) {
  const ir::Memory& memory = access.writes.empty() ? access.reads : access.writes;
  const std::string& object =
      ir::touchesSlot(access.op) ? unit.slots[access.slot()].name : unit.regions[memory[0]].name;
  const SourcePlace place = sources.place(access.range);
  return fmt::format("{}:{}:{}: internal error: checked mode: in '{}', the {} of '{}'", place.file,
                     place.line, place.column, unit.name, ir::infoOf(access.op).name, object);
}

}  // namespace

void Emitter::checkBounds(const ir::Instruction& access) {
  llvm::Value* index = context_.valueOf(access.index()).value;
  int32_t first = 0;  // Where in the object the access begins, counted from its index.
  uint32_t width = 1;
  llvm::Value* size = nullptr;
  if (ir::touchesSlot(access.op)) {
    size = builder_.getInt32(context_.unit.slots[access.slot()].length);
  } else {
    trapIf(builder_.CreateIsNull(operand(access, 0)), access, "goes through a null pointer", index);
    if (access.op == Op::TableRead || access.op == Op::BufferRead) first = access.offset();
    if (access.readsPair()) width = 2;
    size = access.op == Op::Read || access.op == Op::Write ? builder_.getInt32(access.immediate)
           : ir::accessesTable(access.op)                  ? operand(access, 2)
                                                           : capacityOf(operand(access, 0));
    if (ir::accessesTable(access.op) && ir::readsMemory(access.op)) {
      first += kTableGuard;
      size = binary(Op::Add, size, builder_.getInt32(2 * kTableGuard));
    }
  }
  llvm::Value* isInside = builder_.getTrue();
  for (uint32_t element = 0; element < width; ++element)
    isInside = binary(Op::And, isInside,
                      binary(Op::Below, binary(Op::Add, index, builder_.getInt32(first + element)), size));
  trapIf(builder_.CreateNot(isInside), access, "is outside its object", index);
}

void Emitter::checkRow(llvm::Value* isOutOfRow, llvm::Value* index) {
  trapIf(isOutOfRow, context_.unit[current_.value()], "is not in a row with the other lanes", index);
}

void Emitter::checkRing(const ir::Instruction& step, llvm::Value* buffer, llvm::Value* lanes) {
  const llvm::SaveAndRestore narrower(mask_, lanes);
  llvm::Value* position = loadVariable(step.slot());
  llvm::Value* length = operand(step, 1);
  llvm::Value* next = binary(Op::Add, position, builder_.getInt32(1));
  trapIf(builder_.CreateIsNull(buffer), step, "goes through a null pointer", position);
  llvm::Value* isTooLong = binary(Op::Below, capacityOf(buffer), length);
  trapIf(binary(Op::Or, isTooLong, binary(Op::Below, length, next)), step, "is outside its object", position);
}

/// It has to be seen at once, before the access can do harm, so it calls the C library and not a service.
void Emitter::trapIf(llvm::Value* condition, const ir::Instruction& culprit, std::string_view what,
                     llvm::Value* index) {
  if (condition == builder_.getFalse()) return;
  where(condition, Odds::Rare, "trap", [&] {
    if (isVector(index)) {
      index = builder_.CreateExtractElement(
          index,
          builder_.CreateBinaryIntrinsic(llvm::Intrinsic::cttz, context_.bitsOf(mask_), builder_.getTrue()));
    }
    llvm::Module& module = *context_.function.getParent();
    llvm::Type* word = builder_.getInt32Ty();
    const std::string text =
        fmt::format("{} {}", describe(context_.unit, culprit, *context_.checkedSources), what);
    builder_.CreateCall(module.getOrInsertFunction(
                            "dprintf", llvm::FunctionType::get(word, {word, builder_.getPtrTy()}, true)),
                        {builder_.getInt32(STDERR_FILENO), builder_.CreateGlobalString("%s, at index %d\n"),
                         builder_.CreateGlobalString(text), index});
    builder_.CreateCall(module.getOrInsertFunction("abort", builder_.getVoidTy()))->setDoesNotReturn();
  });
}

}  // namespace saol::codegen
