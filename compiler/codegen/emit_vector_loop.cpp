// The turns of a counted loop in lanes. What they leave undone, the plain loop after them does.

#include "compiler/codegen/emitter.h"

namespace saol::codegen {
namespace {

/// Below this a Float counts exactly, also with an offset or a half added.
constexpr double kLargestCounter = 0x1p22;

}  // namespace

void Emitter::emitTurns(const ir::Instruction& loop, const ir::TurnPlan& plan) {
  const ir::Unit& unit = context_.unit;
  const uint32_t lanes = unit.turnLanes;
  llvm::Type* word = builder_.getInt32Ty();
  llvm::BasicBlock* turns = context_.addBlock("turns");
  llvm::BasicBlock* body = context_.addBlock("turns.body");
  llvm::BasicBlock* rest = context_.addBlock("turns.end");

  emit(loop.first);
  llvm::Value* start = context_.valueOf(plan.counter).value;
  llvm::Value* bound = context_.valueOf(plan.bound).value;
  const auto isSmall = [&](llvm::Value* value) {
    return builder_.CreateFCmpOLT(builder_.CreateUnaryIntrinsic(llvm::Intrinsic::fabs, value),
                                  llvm::ConstantFP::get(value->getType(), kLargestCounter));
  };
  llvm::Value* isWhole =
      builder_.CreateFCmpOEQ(start, builder_.CreateUnaryIntrinsic(llvm::Intrinsic::floor, start));
  llvm::Value* first = emitConvert(start, word);
  llvm::Value* end =
      unit[loop.operands[0]].op == ir::Op::Less
          ? emitConvert(builder_.CreateUnaryIntrinsic(llvm::Intrinsic::ceil, bound), word)
          : builder_.CreateAdd(
                emitConvert(builder_.CreateUnaryIntrinsic(llvm::Intrinsic::floor, bound), word),
                builder_.getInt32(1));
  llvm::Value* turnsLeft = builder_.CreateLoad(word, context_.turnsLeft);
  llvm::Value* mayRun =
      builder_.CreateAnd({isWhole, isSmall(start), isSmall(bound), mayLoop(),
                          builder_.CreateICmpSLE(builder_.CreateSub(end, first), turnsLeft)});
  llvm::BasicBlock* before = builder_.GetInsertBlock();
  context_.branch(mayRun, turns, rest);

  builder_.SetInsertPoint(turns);
  llvm::PHINode* turn = builder_.CreatePHI(word, 2, "turn");
  turn->addIncoming(first, before);
  context_.branch(builder_.CreateICmpSLT(turn, end), body, rest);

  builder_.SetInsertPoint(body);
  llvm::Value* count = builder_.CreateBinaryIntrinsic(llvm::Intrinsic::umin, builder_.CreateSub(end, turn),
                                                      builder_.getInt32(lanes));
  Emitter inLanes(context_, Axis::Turns, lanes, context_.firstLanes(count, lanes), plan.variance);
  llvm::Value* counters = builder_.CreateAdd(inLanes.spread(turn), context_.laneNumbers(word, lanes));
  inLanes.turns_.emplace(Turns{plan, *this, counters});
  inLanes.fallback_ = rest;
  for (const ir::SlotId slot : plan.privates)
    builder_.CreateStore(builder_.getInt32(0),
                         inLanes.turns_->storedLanes[slot] = context_.allocate(word, "stored"));
  context_.values[plan.counter] = {
      builder_.CreateSIToFP(counters, PassContext::widen(start->getType(), lanes)), turn};
  inLanes.emit(loop.second);
  inLanes.finishTurns();

  llvm::Value* next = builder_.CreateAdd(turn, count);
  storeSlot(unit[plan.counter].immediate, builder_.getInt32(0),
            builder_.CreateSIToFP(next, start->getType()));
  builder_.CreateStore(builder_.CreateSub(builder_.CreateLoad(word, context_.turnsLeft), count),
                       context_.turnsLeft);
  turn->addIncoming(next, builder_.GetInsertBlock());
  builder_.CreateBr(turns);
  rest->moveAfter(builder_.GetInsertBlock());
  builder_.SetInsertPoint(rest);
}

void Emitter::notePrivateStore(ir::SlotId slot) {
  llvm::AllocaInst* stored = turns_->storedLanes.at(slot);
  builder_.CreateStore(
      builder_.CreateOr(builder_.CreateLoad(builder_.getInt32Ty(), stored), context_.bitsOf(mask_)), stored);
}

void Emitter::requireOwnTurn(const ir::Instruction& read) {
  const auto written = turns_->plan.writeOffsets.find(read.reads[0]);
  if (written == turns_->plan.writeOffsets.end()) return;
  llvm::Value* own = builder_.CreateAdd(turns_->counters, spread(builder_.getInt32(written->second)));
  fallBackIf(builder_.CreateICmpSLT(spread(operand(read, 1)), own));
}

/// Hands the sums, and what the last turn has left in each variable, to the code around the loop.
void Emitter::finishTurns() {
  Emitter& outer = turns_->outer;
  llvm::Value* only = builder_.getInt32(0);
  for (const auto& [store, term] : turns_->plan.sums) {
    const auto slot = static_cast<ir::SlotId>(context_.unit[store].immediate);
    llvm::Value* terms = spread(context_.valueOf(term).value);
    terms = builder_.CreateSelect(mask_, terms, llvm::ConstantFP::getNegativeZero(terms->getType()));
    outer.storeSlot(slot, only, builder_.CreateFAddReduce(outer.loadSlot(slot, only), terms));
  }
  for (const auto& [slot, storedLanes] : turns_->storedLanes) {
    llvm::Value* stored = builder_.CreateLoad(builder_.getInt32Ty(), storedLanes);
    llvm::Value* zeros = builder_.CreateBinaryIntrinsic(llvm::Intrinsic::ctlz, builder_.CreateOr(stored, 1),
                                                        builder_.getTrue());
    llvm::Value* last = builder_.CreateExtractElement(loadSlot(slot, only), builder_.CreateXor(zeros, 31));
    outer.storeSlot(slot, only,
                    builder_.CreateSelect(builder_.CreateIsNull(stored), outer.loadSlot(slot, only), last));
  }
}

}  // namespace saol::codegen
