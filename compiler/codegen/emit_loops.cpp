// Loops, and the budgets that end them.

#include <llvm/Support/SaveAndRestore.h>

#include "compiler/codegen/emitter.h"
#include "compiler/codegen/loop_budgets.h"

namespace saol::codegen {

llvm::Value* Emitter::mayLoop() {
  llvm::Value* halted = builder_.CreateLoad(builder_.getInt32Ty(), context_.haltedLanes);
  return builder_.CreateIsNotNull(builder_.CreateAnd(notesIn(mask_), builder_.CreateNot(halted)));
}

void Emitter::emitLoop(ir::ValueId id) {
  const ir::Instruction& loop = context_.unit[id];
  if (const auto plan = context_.unit.plan.loops.find(id); plan != context_.unit.plan.loops.end())
    emitVectorLoop(loop, plan->second);
  const bool lanesDiffer = lanes_ > 1 && uniformity_->varies(loop.operands[0]);
  llvm::BasicBlock* test = context_.addBlock("while");
  llvm::BasicBlock* body = context_.addBlock("while.body");
  llvm::BasicBlock* after = context_.addBlock("while.end");

  // A note that has used up a budget enters no more loops, or it would use up the next frame's too.
  llvm::Value* entering = mask_;
  llvm::Value* enters = loop.spendsBudget() ? mayLoop() : builder_.getTrue();
  if (loop.spendsBudget() && lanesDiffer && axis_ == Axis::Notes) {
    llvm::Value* halted = builder_.CreateLoad(builder_.getInt32Ty(), context_.haltedLanes);
    entering = active(context_.maskOf(builder_.CreateNot(halted), lanes_));
  }
  llvm::BasicBlock* before = builder_.GetInsertBlock();
  context_.branch(enters, test, after);

  builder_.SetInsertPoint(test);
  llvm::PHINode* looping = lanesDiffer ? builder_.CreatePHI(mask_->getType(), 2, "looping") : nullptr;
  const llvm::SaveAndRestore narrower(mask_, looping ? looping : mask_);
  const llvm::SaveAndRestore divergent(divergent_, divergent_ || lanesDiffer);
  emit(loop.first);
  llvm::Value* condition = operand(loop, 0);
  if (looping) mask_ = active(condition);
  context_.branch(looping ? context_.any(mask_) : condition, body, after);

  builder_.SetInsertPoint(body);
  if (loop.spendsBudget()) spend(loop, builder_.getInt32(1), after);
  emit(loop.second);
  if (looping) {
    looping->addIncoming(entering, before);
    looping->addIncoming(mask_, builder_.GetInsertBlock());
  }
  builder_.CreateBr(test);
  after->moveAfter(builder_.GetInsertBlock());
  builder_.SetInsertPoint(after);
}

void Emitter::spend(const ir::Instruction& spender, llvm::Value* iterations, llvm::BasicBlock* exit) {
  llvm::AllocaInst* budget = context_.budgets->of(spender);
  llvm::Value* zero = llvm::Constant::getNullValue(budget->getAllocatedType());
  if (axis_ == Axis::Iterations) {
    iterations = builder_.CreateMul(
        iterations, builder_.CreateUnaryIntrinsic(llvm::Intrinsic::ctpop, context_.bitsOf(mask_)));
  } else if (isVector(zero)) {
    iterations = builder_.CreateSelect(mask_, spread(iterations), zero);
  }
  llvm::Value* left = builder_.CreateSub(builder_.CreateLoad(zero->getType(), budget), iterations);
  builder_.CreateStore(left, budget);

  llvm::Value* isOverdrawn = builder_.CreateIsNeg(left);
  context_.when(isVector(left) ? context_.any(isOverdrawn) : isOverdrawn, Odds::Rare, "overdrawn", [&] {
    builder_.CreateStore(builder_.CreateSelect(isOverdrawn, zero, left), budget);
    context_.halt(notesIn(isVector(left) ? isOverdrawn : mask_), *spender.fault);
    if (!exit) return;
    llvm::BasicBlock* others = context_.addBlock("others");
    context_.branch(axis_ == Axis::Notes ? mayLoop() : builder_.getFalse(), others, exit);
    builder_.SetInsertPoint(others);
  });
}

}  // namespace saol::codegen
