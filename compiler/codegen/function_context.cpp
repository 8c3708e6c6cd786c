#include "compiler/codegen/function_context.h"

#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>

namespace saol::codegen {

FunctionContext::FunctionContext(llvm::Function& function, const ir::Unit& unit, Rate pass, LineTables* lines)
    : builder(function.getContext()),
      function(function),
      unit(unit),
      layout(unit.layout()),
      pass(pass),
      engine(function.getArg(0)),
      lines_(lines) {
  builder.SetInsertPoint(addBlock("entry"));
  if (lines_) builder.SetCurrentDebugLocation(lines_->beginFunction(function, unit));
}

llvm::Type* FunctionContext::typeOf(ir::Type type) const {
  llvm::LLVMContext& context = function.getContext();
  switch (type) {
    case ir::Type::Void: return llvm::Type::getVoidTy(context);
    case ir::Type::Bool: return llvm::Type::getInt1Ty(context);
    case ir::Type::Int: return llvm::Type::getInt32Ty(context);
    case ir::Type::Long: return llvm::Type::getInt64Ty(context);
    case ir::Type::Float: return llvm::Type::getFloatTy(context);
    case ir::Type::Double: return llvm::Type::getDoubleTy(context);
    case ir::Type::Pointer: return llvm::PointerType::get(context, 0);
  }
  llvm_unreachable("unknown type");
}

llvm::BasicBlock* FunctionContext::addBlock(const llvm::Twine& name) const {
  return llvm::BasicBlock::Create(function.getContext(), name, &function);
}

llvm::AllocaInst* FunctionContext::allocate(llvm::Type* type, const llvm::Twine& name) const {
  llvm::BasicBlock& entry = function.getEntryBlock();
  llvm::IRBuilder<> top(&entry, entry.begin());
  llvm::AllocaInst* space = top.CreateAlloca(type, nullptr, name);
  if (!type->isArrayTy()) top.CreateStore(llvm::Constant::getNullValue(type), space);
  return space;
}

llvm::Value* FunctionContext::at(llvm::Value* pointer, size_t bytes) {
  return builder.CreateConstGEP1_64(builder.getInt8Ty(), pointer, bytes);
}

llvm::Value* FunctionContext::engineMember(size_t offset, llvm::Type* type) {
  return builder.CreateLoad(type, at(engine, offset));
}

llvm::Value* FunctionContext::cell(ir::Type type, uint32_t number) {
  return at(group, ir::bytesOf(type) == 8 ? layout.wideOffset(number) : layout.narrowOffset(number));
}

void FunctionContext::branch(llvm::Value* condition, llvm::BasicBlock* whenTrue, llvm::BasicBlock* whenFalse,
                             Odds odds) {
  llvm::MDNode* weights =
      odds == Odds::Rare ? llvm::MDBuilder(function.getContext()).createUnlikelyBranchWeights() : nullptr;
  builder.CreateCondBr(condition, whenTrue, whenFalse, weights);
}

void FunctionContext::when(llvm::Value* condition, Odds odds, const llvm::Twine& name,
                           llvm::function_ref<void()> body) {
  llvm::BasicBlock* taken = addBlock(name);
  llvm::BasicBlock* after = addBlock(name + ".end");
  branch(condition, taken, after, odds);
  builder.SetInsertPoint(taken);
  body();
  builder.CreateBr(after);
  after->moveAfter(builder.GetInsertBlock());
  builder.SetInsertPoint(after);
}

void FunctionContext::repeat(llvm::Value* count, uint32_t step, const llvm::Twine& name,
                             llvm::function_ref<void(llvm::Value*)> body) {
  if (const auto* known = llvm::dyn_cast<llvm::ConstantInt>(count); known && known->getZExtValue() <= step)
    return body(builder.getInt64(0));
  llvm::Value* end = builder.CreateZExt(count, builder.getInt64Ty());
  llvm::BasicBlock* before = builder.GetInsertBlock();
  llvm::BasicBlock* loop = addBlock(name + ".loop");
  builder.CreateBr(loop);
  builder.SetInsertPoint(loop);
  llvm::PHINode* index = builder.CreatePHI(builder.getInt64Ty(), 2, name);
  body(index);
  llvm::Value* next = builder.CreateAdd(index, builder.getInt64(step), "", true, true);
  index->addIncoming(builder.getInt64(0), before);
  index->addIncoming(next, builder.GetInsertBlock());
  llvm::BasicBlock* after = addBlock(name + ".end");
  branch(builder.CreateICmpULT(next, end), loop, after);
  builder.SetInsertPoint(after);
}

void FunctionContext::forEachBit(llvm::Value* bits, const llvm::Twine& name,
                                 llvm::function_ref<void(llvm::Value*)> body) {
  llvm::BasicBlock* before = builder.GetInsertBlock();
  llvm::BasicBlock* loop = addBlock(name);
  builder.CreateBr(loop);
  builder.SetInsertPoint(loop);
  llvm::PHINode* waiting = builder.CreatePHI(bits->getType(), 2, "waiting");
  body(builder.CreateBinaryIntrinsic(llvm::Intrinsic::cttz, waiting, builder.getTrue()));
  llvm::Value* rest = builder.CreateAnd(waiting, builder.CreateSub(waiting, builder.getInt32(1)));
  waiting->addIncoming(bits, before);
  waiting->addIncoming(rest, builder.GetInsertBlock());
  llvm::BasicBlock* after = addBlock(name + ".end");
  branch(builder.CreateIsNotNull(rest), loop, after);
  builder.SetInsertPoint(after);
}

llvm::Value* FunctionContext::bitsOf(llvm::Value* mask) {
  llvm::Type* packed = builder.getIntNTy(mask->getType()->getPrimitiveSizeInBits());
  return builder.CreateZExt(builder.CreateBitCast(mask, packed), builder.getInt32Ty());
}

llvm::Value* FunctionContext::maskOf(llvm::Value* bits, uint32_t lanes) {
  return builder.CreateBitCast(builder.CreateTrunc(bits, builder.getIntNTy(lanes)),
                               widen(builder.getInt1Ty(), lanes));
}

llvm::Value* FunctionContext::any(llvm::Value* mask) {
  return builder.CreateIsNotNull(
      builder.CreateBitCast(mask, builder.getIntNTy(mask->getType()->getPrimitiveSizeInBits())));
}

llvm::Value* FunctionContext::firstLanes(llvm::Value* count, uint32_t lanes) {
  return builder.CreateICmpSLT(laneNumbers(builder.getInt32Ty(), lanes),
                               builder.CreateVectorSplat(lanes, count));
}

llvm::Constant* FunctionContext::laneNumbers(llvm::Type* type, uint32_t lanes, uint64_t first) const {
  llvm::SmallVector<llvm::Constant*, kMaxLanes> numbers;
  for (uint32_t lane = 0; lane < lanes; ++lane) numbers.push_back(llvm::ConstantInt::get(type, first + lane));
  return llvm::ConstantVector::get(numbers);
}

/// Two stores and no call, which would cost the loop around it its registers.
void FunctionContext::reportFault(uint32_t fault) {
  builder.CreateStore(builder.getInt8(1),
                      at(engineMember(offsetof(Engine, faults), builder.getPtrTy()), fault));
  builder.CreateStore(builder.getInt32(1), at(engine, offsetof(Engine, faulted)));
}

void FunctionContext::stop(llvm::Value* bits, uint32_t fault) {
  reportFault(fault);
  builder.CreateStore(builder.CreateOr(builder.CreateLoad(builder.getInt32Ty(), stoppedLanes), bits),
                      stoppedLanes);
}

void FunctionContext::halt(llvm::Value* bits, uint32_t fault) {
  llvm::Value* before = builder.CreateLoad(builder.getInt32Ty(), haltedLanes);
  llvm::Value* after = builder.CreateOr(before, bits);
  builder.CreateStore(after, haltedLanes);
  when(builder.CreateICmpNE(after, before), Odds::Even, "halt", [&] { stop(bits, fault); });
}

llvm::Value* FunctionContext::serviceCall() {
  if (!serviceCall_)
    serviceCall_ =
        allocate(llvm::ArrayType::get(builder.getInt64Ty(), sizeof(ServiceCall) / sizeof(Word)), "call");
  return serviceCall_;
}

llvm::Value* FunctionContext::argumentSpace(size_t words) {
  llvm::Type* type = llvm::ArrayType::get(builder.getInt64Ty(), words);
  if (!arguments_) arguments_ = allocate(type, "arguments");
  if (words > arguments_->getAllocatedType()->getArrayNumElements()) arguments_->setAllocatedType(type);
  return arguments_;
}

Emitted FunctionContext::valueOf(ir::ValueId id) {
  const ir::Instruction& instruction = unit[id];
  if (instruction.op == ir::Op::Engine) return {engine};
  if (instruction.op == ir::Op::Data) {
    llvm::Constant*& global = data_[instruction.immediate];
    if (!global) {
      llvm::Constant* floats =
          llvm::ConstantDataArray::get(function.getContext(), unit.data[instruction.immediate]);
      global = new llvm::GlobalVariable(*function.getParent(), floats->getType(), true,
                                        llvm::GlobalValue::PrivateLinkage, floats, "data");
    }
    return {global};
  }
  if (instruction.op != ir::Op::Constant) return values.at(id);
  if (instruction.type == ir::Type::Bool) return {builder.getInt1(instruction.immediate != 0)};
  llvm::Constant* bits = builder.getIntN(8 * ir::bytesOf(instruction.type), instruction.immediate);
  return {builder.CreateBitOrPointerCast(bits, typeOf(instruction.type))};
}

void FunctionContext::locate(const ir::Instruction& instruction) {
  if (lines_) builder.SetCurrentDebugLocation(lines_->locate(instruction));
}

}  // namespace saol::codegen
