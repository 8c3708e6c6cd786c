// Calls to the runtime, through Engine::services.

#include <llvm/IR/Module.h>

#include "compiler/codegen/emitter.h"

namespace saol::codegen {
namespace {

using ir::Op;

/// A call with more arguments than this takes its constant ones from data.
constexpr size_t kMaxArgumentsAsCode = 8;

}  // namespace

/// The Words of a call, with its constant arguments in place.
llvm::Value* Emitter::packArguments(const ir::Instruction& call) {
  const ir::Unit& unit = context_.unit;
  const auto isConstant = [&](ir::ValueId id) { return unit[id].op == Op::Constant; };
  std::vector<uint64_t> words;
  words.reserve(call.operands.size());
  for (const ir::ValueId id : call.operands) words.push_back(isConstant(id) ? unit[id].immediate : 0);
  llvm::Type* type = llvm::ArrayType::get(builder_.getInt64Ty(), words.size());

  llvm::Value* image = nullptr;
  if (words.size() > kMaxArgumentsAsCode) {
    image = new llvm::GlobalVariable(*context_.function.getParent(), type, true,
                                     llvm::GlobalValue::PrivateLinkage,
                                     llvm::ConstantDataArray::get(builder_.getContext(), words), "arguments");
    if (llvm::all_of(call.operands, isConstant)) return image;
  }
  llvm::Value* packed = context_.argumentSpace(words.size());
  if (image)
    builder_.CreateMemCpy(packed, llvm::Align(sizeof(Word)), image, llvm::MaybeAlign(),
                          words.size() * sizeof(Word));
  for (size_t index = 0; !image && index < words.size(); ++index) {
    if (isConstant(call.operands[index]))
      builder_.CreateStore(builder_.getInt64(words[index]), context_.at(packed, index * sizeof(Word)));
  }
  return packed;
}

llvm::Value* Emitter::callService(const ir::Instruction& call, llvm::Value* words, llvm::Value* lane) {
  llvm::Type* pointer = builder_.getPtrTy();
  llvm::Value* note = context_.cell(ir::Type::Pointer, static_cast<uint32_t>(NotePointer::Context));
  llvm::Value* request = context_.serviceCall();
  const auto set = [&](size_t offset, llvm::Value* value) {
    builder_.CreateStore(value, context_.at(request, offset));
  };
  set(offsetof(ServiceCall, engine), context_.engine);
  set(offsetof(ServiceCall, note),
      builder_.CreateLoad(pointer, lane ? builder_.CreateGEP(pointer, note, lane) : note));
  set(offsetof(ServiceCall, arguments), words);
  set(offsetof(ServiceCall, count), builder_.getInt32(call.operands.size()));
  set(offsetof(ServiceCall, fault), builder_.getInt32(call.fault.value_or(0)));

  llvm::Value* services = context_.engineMember(offsetof(Engine, services), pointer);
  llvm::Value* service =
      builder_.CreateLoad(pointer, context_.at(services, call.immediate * sizeof(ServiceFunction)));
  llvm::CallInst* result = builder_.CreateCall(
      llvm::FunctionType::get(builder_.getInt64Ty(), {pointer}, false), service, {request});
  result->setDoesNotThrow();
  if (call.type == ir::Type::Void) return nullptr;
  return builder_.CreateBitOrPointerCast(
      builder_.CreateTrunc(result, builder_.getIntNTy(8 * ir::bytesOf(call.type))),
      context_.typeOf(call.type));
}

/// Services are scalar, so in lanes there is one call for each note that runs.
llvm::Value* Emitter::emitCall(const ir::Instruction& call) {
  llvm::Value* words = packArguments(call);
  std::vector<std::pair<llvm::Value*, llvm::AllocaInst*>> perLane;
  for (size_t index = 0; index < call.operands.size(); ++index) {
    if (context_.unit[call.operands[index]].op == Op::Constant) continue;
    llvm::Value* value = operand(call, index);
    llvm::Value* word = context_.at(words, index * sizeof(Word));
    if (isVector(value))
      perLane.emplace_back(word, context_.allocate(llvm::ArrayType::get(value->getType(), 1), "argument"));
    builder_.CreateStore(value, isVector(value) ? perLane.back().second : word);
  }
  if (lanes_ == 1) return callService(call, words, context_.lane);

  llvm::Type* type = context_.typeOf(call.type);
  llvm::AllocaInst* results =
      type->isVoidTy() ? nullptr : context_.allocate(FunctionContext::widen(type, lanes_), "results");
  context_.forEachBit(context_.bitsOf(mask_), "each.note", [&](llvm::Value* lane) {
    for (const auto& [word, lanes] : perLane) {
      llvm::Type* element = lanes->getAllocatedType()->getArrayElementType()->getScalarType();
      builder_.CreateStore(builder_.CreateLoad(element, builder_.CreateGEP(element, lanes, lane)), word);
    }
    if (llvm::Value* result = callService(call, words, lane))
      builder_.CreateStore(result, builder_.CreateGEP(type, results, lane));
  });
  return results ? builder_.CreateLoad(results->getAllocatedType(), results) : nullptr;
}

}  // namespace saol::codegen
