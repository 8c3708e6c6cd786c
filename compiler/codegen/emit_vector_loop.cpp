// The iterations of a loop in lanes, by its LoopPlan. The scalar loop that follows is the fallback when a
// run-time check fails, and runs whatever iterations are left.

#include "compiler/codegen/emitter.h"
#include "compiler/codegen/loop_budgets.h"

namespace saol::codegen {

void Emitter::emitVectorLoop(const ir::Instruction& loop, const ir::LoopPlan& plan) {
  const uint32_t lanes = context_.unit.plan.maxLanes;
  llvm::Type* word = builder_.getInt32Ty();
  emit(loop.first);
  emit(plan.setup);
  llvm::Value* iterations = context_.valueOf(plan.iterations).value;
  llvm::Value* runs = builder_.CreateIsNotNull(iterations);
  if (loop.spendsBudget()) {
    llvm::Value* left = builder_.CreateLoad(word, context_.budgets->of(loop));
    runs = builder_.CreateAnd({runs, mayLoop(), builder_.CreateICmpSLE(iterations, left)});
  }

  context_.when(runs, Odds::Even, "vector", [&] {
    if (loop.spendsBudget()) spend(loop, iterations, nullptr);
    std::map<ir::SlotId, llvm::Value*> starts;
    for (const auto& [slot, step] : plan.inductions) starts[slot] = emitConvert(loadVariable(slot), word);
    std::map<ir::SlotId, llvm::AllocaInst*> sums;
    for (const ir::SlotId slot : plan.reductions)
      builder_.CreateStore(loadVariable(slot), sums[slot] = context_.allocate(builder_.getFloatTy(), "sum"));
    // What an induction variable holds after `done` iterations. The setup has seen to it that this is exact.
    const auto after = [&](const ir::InductionStep& induction, llvm::Value* done) {
      llvm::Value* gained =
          builder_.CreateMul(done, llvm::ConstantInt::getSigned(done->getType(), induction.step));
      llvm::Value* start = starts[induction.slot];
      llvm::Type* type = context_.typeOf(context_.unit.slots[induction.slot].type);
      if (!isVector(done)) return emitConvert(builder_.CreateAdd(start, gained), type);
      return emitConvert(builder_.CreateAdd(builder_.CreateVectorSplat(lanes, start), gained),
                         FunctionContext::widen(type, lanes));
    };

    context_.repeat(iterations, lanes, "iteration", [&](llvm::Value* first) {
      llvm::Value* done = builder_.CreateTrunc(first, word);
      llvm::Value* count = builder_.CreateBinaryIntrinsic(
          llvm::Intrinsic::umin, builder_.CreateSub(iterations, done), builder_.getInt32(lanes));
      Emitter inLanes(context_, Axis::Iterations, lanes, context_.firstLanes(count, lanes), nullptr);
      inLanes.loop_.emplace(VectorLoop{plan, *this, sums, done});
      inLanes.scope_ = scope_;
      llvm::Value* eachDone = builder_.CreateAdd(inLanes.spread(done), context_.laneNumbers(word, lanes));
      for (const ir::InductionStep& induction : plan.inductions)
        inLanes.counters_[induction.slot] = after(induction, eachDone);
      inLanes.emitIterations(loop, count);
    });
    for (const ir::InductionStep& induction : plan.inductions)
      storeVariable(induction.slot, after(induction, iterations));
    for (const auto& [slot, sum] : sums) storeVariable(slot, builder_.CreateLoad(builder_.getFloatTy(), sum));
  });
}

void Emitter::emitIterations(const ir::Instruction& loop, llvm::Value* count) {
  for (const ir::SlotId slot : loop_->plan.privates)
    builder_.CreateStore(builder_.getInt32(0),
                         loop_->storedLanes[slot] = context_.allocate(builder_.getInt32Ty(), "stored"));
  // A lane that skips a step adds -0, which changes no sum.
  llvm::Type* floats = FunctionContext::widen(builder_.getFloatTy(), lanes_);
  ir::forEach(context_.unit, loop.second, [&](ir::ValueId id) {
    if (context_.unit.plan.recipeOf(id) != ir::Recipe::Accumulates) return;
    builder_.CreateStore(llvm::ConstantFP::getNegativeZero(floats),
                         loop_->terms[id] = context_.allocate(floats, "terms"));
  });
  emit(loop.first);
  emit(loop.second);
  addTerms(count);
  keepLastValues();
}

bool Emitter::emitForLoopVariable(ir::ValueId id) {
  const ir::Instruction& instruction = context_.unit[id];
  if (const auto terms = loop_->terms.find(id); terms != loop_->terms.end()) {
    const size_t side = loop_->partialSums.contains(instruction.operands[0]) ? 0 : 1;
    const ir::SlotId slot = loop_->partialSums[id] = loop_->partialSums.at(instruction.operands[side]);
    loop_->steps[slot].push_back(id);
    llvm::Value* term = spread(operand(instruction, 1 - side));
    if (instruction.op == ir::Op::Subtract) term = builder_.CreateFNeg(term);
    builder_.CreateStore(
        builder_.CreateSelect(mask_, term, llvm::ConstantFP::getNegativeZero(term->getType())),
        terms->second);
    return true;
  }
  if (!ir::touchesSlot(instruction.op)) return false;
  if (llvm::is_contained(loop_->plan.reductions, instruction.slot())) {
    loop_->partialSums[id] = instruction.slot();
    return true;
  }
  if (instruction.op != ir::Op::Store || !counters_.contains(instruction.slot())) return false;
  counters_[instruction.slot()] = context_.valueOf(instruction.operands[1]);
  return true;
}

void Emitter::notePrivateStore(ir::SlotId slot) {
  llvm::AllocaInst* stored = loop_->storedLanes.at(slot);
  builder_.CreateStore(
      builder_.CreateOr(builder_.CreateLoad(builder_.getInt32Ty(), stored), context_.bitsOf(mask_)), stored);
}

/// One at a time and in the author's order, since floats round (5.8.3).
void Emitter::addTerms(llvm::Value* count) {
  if (loop_->steps.empty()) return;
  llvm::Type* real = builder_.getFloatTy();
  context_.repeat(count, 1, "term", [&](llvm::Value* lane) {
    for (const auto& [slot, steps] : loop_->steps) {
      llvm::Value* sum = builder_.CreateLoad(real, loop_->sums.at(slot));
      for (const ir::ValueId step : steps)
        sum = builder_.CreateFAdd(
            sum, builder_.CreateLoad(real, builder_.CreateGEP(real, loop_->terms.at(step), lane)));
      builder_.CreateStore(sum, loop_->sums.at(slot));
    }
  });
}

/// Hands what the last iteration to set each private variable has left in it to the code around the loop.
void Emitter::keepLastValues() {
  Emitter& outer = loop_->outer;
  for (const auto& [slot, storedLanes] : loop_->storedLanes) {
    llvm::Value* stored = builder_.CreateLoad(builder_.getInt32Ty(), storedLanes);
    llvm::Value* zeros = builder_.CreateBinaryIntrinsic(llvm::Intrinsic::ctlz, builder_.CreateOr(stored, 1),
                                                        builder_.getTrue());
    llvm::Value* last = builder_.CreateExtractElement(loadVariable(slot), builder_.CreateXor(zeros, 31));
    outer.storeVariable(slot,
                        builder_.CreateSelect(builder_.CreateIsNull(stored), outer.loadVariable(slot), last));
  }
}

}  // namespace saol::codegen
