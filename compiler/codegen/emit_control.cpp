// Blocks, branches and loops. In lanes a branch becomes a mask, and is skipped when no lane takes it.

#include <llvm/Support/SaveAndRestore.h>

#include "compiler/codegen/emitter.h"

namespace saol::codegen {
namespace {

using ir::Op;
using Odds = PassContext::Odds;

/// A masked block this short costs less than the branch around it, which may be mispredicted.
constexpr size_t kLongestUnbranched = 12;
constexpr size_t kLongestRareUnbranched = 3;

bool isHarmlessWithoutLanes(const ir::Unit& unit, const ir::Block& block) {
  return llvm::all_of(block, [&](ir::ValueId id) {
    const Op op = unit[id].op;
    return ir::isPure(op) || op == Op::Output ||
           (ir::touchesSlot(op) && unit.slots[unit[id].immediate].length == 1);
  });
}

}  // namespace

/// The outermost opcode, within the present one, that an instruction belongs to.
std::optional<ir::ScopeId> Emitter::opcodeAround(ir::ValueId id) const {
  const std::vector<ir::Scope>& scopes = context_.unit.scopes;
  for (ir::ScopeId scope = context_.unit[id].scope; scope > scope_; scope = scopes[scope].parent) {
    if (scopes[scope].parent == scope_) return scope;
  }
  return std::nullopt;
}

void Emitter::emit(std::span<const ir::ValueId> block) {
  while (!block.empty()) {
    const std::optional<ir::ValueId> guard = context_.unit[block.front()].guard;
    const size_t length =
        llvm::find_if(block, [&](ir::ValueId id) { return context_.unit[id].guard != guard; }) -
        block.begin();
    guard ? emitGuarded(block.first(length), *guard) : emitByOpcode(block.first(length));
    block = block.subspan(length);
  }
}

void Emitter::emitGuarded(std::span<const ir::ValueId> block, ir::ValueId guard) {
  llvm::BasicBlock* before = builder_.GetInsertBlock();
  llvm::BasicBlock* last = nullptr;
  context_.when(context_.valueOf(guard).value, Odds::Even, "guarded", [&] {
    emitByOpcode(block);
    last = builder_.GetInsertBlock();
  });
  for (const ir::ValueId id : block) {
    const ir::Instruction& instruction = context_.unit[id];
    if (instruction.type == ir::Type::Void) continue;
    Emitted& result = context_.values.at(id);
    for (llvm::Value** part : {&result.value, &result.first, &result.words[0], &result.words[1]}) {
      if (!*part) continue;
      llvm::PHINode* merged = builder_.CreatePHI((*part)->getType(), 2);
      merged->addIncoming(*part, last);
      merged->addIncoming(llvm::Constant::getNullValue(merged->getType()), before);
      *part = merged;
    }
    if (instruction.op == Op::Advance && counters_.contains(instruction.immediate))
      counters_[instruction.immediate] = result;
  }
}

void Emitter::emitByOpcode(std::span<const ir::ValueId> block) {
  while (!block.empty()) {
    const std::optional<ir::ScopeId> opcode =
        context_.separatesOpcodes && !fallback_ ? opcodeAround(block.front()) : std::nullopt;
    if (!opcode) {
      emitOne(block.front());
      block = block.subspan(1);
      continue;
    }
    const size_t length =
        llvm::find_if(block, [&](ir::ValueId id) { return opcodeAround(id) != opcode; }) - block.begin();
    const std::string& name = context_.unit.scopes[*opcode].name;
    const auto startBlock = [&](const llvm::Twine& label) {
      llvm::BasicBlock* next = context_.addBlock(label);
      builder_.CreateBr(next);
      builder_.SetInsertPoint(next);
      return next;
    };
    llvm::BasicBlock* first = startBlock(name);
    const llvm::SaveAndRestore inside(scope_, *opcode);
    emitByOpcode(block.first(length));
    context_.opcodeSpans.push_back({first, startBlock(name + ".end"), name});
    block = block.subspan(length);
  }
}

void Emitter::emitOne(ir::ValueId id) {
  const ir::Instruction& instruction = context_.unit[id];
  if (turns_ && (turns_->plan.leftOut.contains(id) || turns_->plan.sums.contains(id))) return;
  context_.locate(instruction);
  if (const auto row = context_.tileRows.find(id); row != context_.tileRows.end()) {
    context_.values[id] = emitThroughTile(instruction, row->second);
    return;
  }
  Emitted result;
  switch (instruction.op) {
    case Op::Load: result = emitLoad(instruction); break;
    case Op::Advance: result = emitAdvance(instruction); break;
    case Op::Read:
    case Op::ReadPair: result = emitRead(instruction); break;
    case Op::Exchange: result.value = emitExchange(instruction); break;
    case Op::Field: result.value = emitField(instruction); break;
    case Op::Input: result.value = emitInput(instruction); break;
    case Op::Call: result.value = emitCall(instruction); break;
    case Op::Store:
      return storeSlot(instruction.immediate, context_.valueOf(instruction.operands[0]),
                       operand(instruction, 1));
    case Op::Write: return emitWrite(instruction);
    case Op::Output: return emitOutput(instruction);
    case Op::Fault: return emitFault(instruction);
    case Op::If: return emitIf(instruction);
    case Op::While: return emitWhile(id);
    default: result = emitArithmetic(instruction); break;
  }
  context_.values[id] = result;
}

void Emitter::fallBackIf(llvm::Value* condition) {
  llvm::BasicBlock* usual = context_.addBlock("usual");
  context_.branch(context_.any(active(condition)), fallback_, usual, Odds::Rare);
  builder_.SetInsertPoint(usual);
}

void Emitter::emitIf(const ir::Instruction& branch) {
  llvm::Value* condition = operand(branch, 0);
  if (axis_ == Axis::Frames && fallback_ && ir::isRareEvent(context_.unit, branch))
    return fallBackIf(condition);
  if (isVector(condition)) {
    emitMasked(branch.first, active(condition), branch.rare);
    return emitMasked(branch.second, active(builder_.CreateNot(condition)), false);
  }

  llvm::BasicBlock* whenTrue = context_.addBlock("then");
  llvm::BasicBlock* whenFalse = context_.addBlock("else");
  llvm::BasicBlock* after = context_.addBlock("if.end");
  context_.branch(condition, whenTrue, whenFalse, branch.rare ? Odds::Rare : Odds::Even);
  for (const auto& [start, block] :
       {std::pair(whenTrue, &branch.first), std::pair(whenFalse, &branch.second)}) {
    builder_.SetInsertPoint(start);
    emit(*block);
    builder_.CreateBr(after);
  }
  after->moveAfter(builder_.GetInsertBlock());
  builder_.SetInsertPoint(after);
}

void Emitter::emitMasked(const ir::Block& block, llvm::Value* mask, bool rare) {
  const llvm::SaveAndRestore narrower(mask_, mask);
  const llvm::SaveAndRestore divergent(divergent_, true);
  if (block.size() <= (rare ? kLongestRareUnbranched : kLongestUnbranched) &&
      isHarmlessWithoutLanes(context_.unit, block))
    return emit(block);
  context_.when(context_.any(mask), rare ? Odds::Rare : Odds::Even, "some", [&] { emit(block); });
}

llvm::Value* Emitter::notesIn(llvm::Value* mask) {
  if (axis_ == Axis::Notes) return context_.bitsOf(mask);
  return context_.lane ? builder_.CreateShl(builder_.getInt32(1), context_.lane) : builder_.getInt32(1);
}

llvm::Value* Emitter::mayLoop() {
  llvm::Value* stopped = builder_.CreateLoad(builder_.getInt32Ty(), context_.stoppedLanes);
  return builder_.CreateIsNotNull(builder_.CreateAnd(notesIn(mask_), builder_.CreateNot(stopped)));
}

void Emitter::emitWhile(ir::ValueId id) {
  const ir::Instruction& loop = context_.unit[id];
  if (lanes_ == 1 && context_.unit.turnLanes > 1) {
    if (const std::optional<ir::TurnPlan> plan = ir::planTurns(context_.unit, id, context_.pass))
      emitTurns(loop, *plan);
  }
  const bool lanesDiffer = lanes_ > 1 && variance_->varies(loop.operands[0]);
  llvm::BasicBlock* test = context_.addBlock("while");
  llvm::BasicBlock* body = context_.addBlock("while.body");
  llvm::BasicBlock* after = context_.addBlock("while.end");

  // A note that has been stopped does not get to spend the others' turns again.
  llvm::Value* entering = mask_;
  llvm::Value* enters = loop.fault ? mayLoop() : builder_.getTrue();
  if (loop.fault && lanesDiffer && axis_ == Axis::Notes) {
    llvm::Value* stopped = builder_.CreateLoad(builder_.getInt32Ty(), context_.stoppedLanes);
    entering = active(context_.maskOf(builder_.CreateNot(stopped), lanes_));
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
  if (loop.fault) spendTurn(*loop.fault, after);
  emit(loop.second);
  if (looping) {
    looping->addIncoming(entering, before);
    looping->addIncoming(mask_, builder_.GetInsertBlock());
  }
  builder_.CreateBr(test);
  after->moveAfter(builder_.GetInsertBlock());
  builder_.SetInsertPoint(after);
}

void Emitter::spendTurn(uint32_t fault, llvm::BasicBlock* exit) {
  llvm::Type* count = builder_.getInt32Ty();
  llvm::Value* left =
      builder_.CreateSub(builder_.CreateLoad(count, context_.turnsLeft), builder_.getInt32(1));
  builder_.CreateStore(left, context_.turnsLeft);
  llvm::BasicBlock* endless = context_.addBlock("endless");
  llvm::BasicBlock* turn = context_.addBlock("turn");
  context_.branch(builder_.CreateIsNeg(left), endless, turn, Odds::Rare);

  builder_.SetInsertPoint(endless);
  context_.stop(notesIn(mask_), fault);
  builder_.CreateStore(context_.engineMember(offsetof(Engine, loopLimit), count), context_.turnsLeft);
  builder_.CreateBr(exit);
  builder_.SetInsertPoint(turn);
}

void Emitter::emitFault(const ir::Instruction& fault) {
  llvm::Value* condition = operand(fault, 0);
  context_.when(isVector(condition) ? context_.any(active(condition)) : condition, Odds::Rare, "fault",
                [&] { context_.reportFault(*fault.fault); });
}

/// What is out of range is left out, so that one note cannot spoil the others' sum.
void Emitter::emitOutput(const ir::Instruction& output) {
  llvm::Value* value = spread(operand(output, 0));
  llvm::Value* limit = llvm::ConstantFP::get(value->getType(), context_.unit.outputLimit);
  llvm::Value* inRange =
      builder_.CreateFCmpOLT(builder_.CreateUnaryIntrinsic(llvm::Intrinsic::fabs, value), limit);

  llvm::Type* element = axis_ == Axis::Notes ? value->getType() : builder_.getFloatTy();
  llvm::Value* place = builder_.CreateGEP(element, context_.sums[output.immediate], context_.frame);
  const auto add = [&](llvm::Value* counts) {
    const llvm::Align alignment(sizeof(float));
    llvm::Value* sum = builder_.CreateAlignedLoad(value->getType(), place, alignment);
    builder_.CreateAlignedStore(builder_.CreateSelect(counts, builder_.CreateFAdd(sum, value), sum), place,
                                alignment);
  };
  if (lanes_ == 1) {
    context_.when(builder_.CreateNot(inRange), Odds::Rare, "unsound",
                  [&] { context_.stop(notesIn(nullptr), context_.unit.outputFault); });
    return add(inRange);
  }
  llvm::Value* counts = active(inRange);
  llvm::Value* unsound = builder_.CreateLoad(mask_->getType(), context_.unsoundLanes);
  builder_.CreateStore(builder_.CreateOr(unsound, builder_.CreateXor(counts, mask_)), context_.unsoundLanes);
  add(counts);
}

}  // namespace saol::codegen
