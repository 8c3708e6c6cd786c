// Blocks and branches. In lanes a branch becomes a mask, and is skipped when no lane takes it.

#include <llvm/Support/SaveAndRestore.h>

#include "compiler/analysis/effects.h"
#include "compiler/codegen/emitter.h"

namespace saol::codegen {
namespace {

using ir::Op;

/// A masked block this short costs less than the branch around it, which may be mispredicted.
constexpr size_t kMaxUnbranched = 12;
constexpr size_t kMaxRareUnbranched = 3;

bool isHarmlessWithoutLanes(const ir::Unit& unit, const ir::Block& block) {
  return llvm::all_of(block, [&](ir::ValueId id) {
    const Op op = unit[id].op;
    return ir::isPure(op) || op == Op::Output ||
           (ir::touchesSlot(op) && !ir::hasBlocks(op) && unit.slots[unit[id].slot()].length == 1);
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

void Emitter::emit(ir::Instructions block) {
  while (!block.empty()) {
    const std::optional<ir::ValueId> predicate = context_.unit[block.front()].predicate;
    const size_t length =
        llvm::find_if(block, [&](ir::ValueId id) { return context_.unit[id].predicate != predicate; }) -
        block.begin();
    predicate ? emitPredicated(block.first(length), *predicate) : emitByOpcode(block.first(length));
    block = block.subspan(length);
  }
}

void Emitter::emitPredicated(ir::Instructions block, ir::ValueId predicate) {
  llvm::BasicBlock* before = builder_.GetInsertBlock();
  llvm::BasicBlock* last = nullptr;
  context_.when(context_.valueOf(predicate).value, Odds::Even, "predicated", [&] {
    emitByOpcode(block);
    last = builder_.GetInsertBlock();
  });
  for (const ir::ValueId id : block) {
    const ir::Instruction& instruction = context_.unit[id];
    if (instruction.type == ir::Type::Void) continue;
    Emitted& result = context_.values.at(id);
    for (llvm::Value** part :
         {&result.value, &result.first, &result.wide, &result.words[0], &result.words[1]}) {
      if (!*part) continue;
      llvm::PHINode* merged = builder_.CreatePHI((*part)->getType(), 2);
      merged->addIncoming(*part, last);
      merged->addIncoming(llvm::Constant::getNullValue(merged->getType()), before);
      *part = merged;
    }
    if (ir::counts(instruction.op) && counters_.contains(instruction.slot()))
      counters_[instruction.slot()] = result;
  }
}

void Emitter::emitByOpcode(ir::Instructions block) {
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
  const llvm::SaveAndRestore translating(current_, std::optional(id));
  context_.locate(instruction);
  if (context_.checkedSources && ir::isAccess(instruction.op)) checkBounds(instruction);
  if (loop_ && emitForLoopVariable(id)) return;
  const Emitted result = translate(id);
  if (lastEvent_ == id) lastEvent_.reset();
  if (instruction.type != ir::Type::Void) context_.values[id] = result;
}

Emitted Emitter::translate(ir::ValueId id) {
  const ir::Instruction& instruction = context_.unit[id];
  switch (instruction.op) {
    case Op::Load: return emitLoad(instruction);
    case Op::Advance: return emitAdvance(instruction, operand(instruction, 1));
    case Op::Exchange: return emitExchange(instruction);
    case Op::RingStep:
    case Op::Timer: return emitTimer(instruction);
    case Op::Read:
    case Op::TableRead:
    case Op::TableLookup:
    case Op::BufferRead: return emitRead(instruction);
    case Op::RingRead:
    case Op::RingWrite: return emitRingAccess(instruction);
    case Op::BufferCapacity: return capacityOf(operand(instruction, 0));
    case Op::Field: return emitField(instruction);
    case Op::Input: return emitInput(instruction);
    case Op::Call: return emitCall(instruction);
    case Op::Store: storeSlot(instruction.slot(), indexOf(instruction), operand(instruction, 1)); break;
    case Op::Write:
    case Op::TableWrite:
    case Op::BufferWrite: emitWrite(instruction); break;
    case Op::Output: emitOutput(instruction); break;
    case Op::Fault: emitFault(instruction); break;
    case Op::Spend: spend(instruction, operand(instruction, 0), nullptr); break;
    case Op::If:
    case Op::Rarely: emitBranch(instruction); break;
    case Op::While: emitLoop(id); break;
    case Op::Once: emitOnce(instruction); break;
    default: return emitPure(id);
  }
  return {};
}

bool Emitter::speculate(llvm::Value* isDue) {
  if (!lastEvent_) return false;
  llvm::BasicBlock* usual = context_.addBlock("usual");
  context_.branch(inAnyLane(isDue), fallback_, usual, Odds::Rare);
  builder_.SetInsertPoint(usual);
  return true;
}

void Emitter::where(llvm::Value* condition, Odds odds, const llvm::Twine& name,
                    llvm::function_ref<void()> body) {
  if (!isVector(condition)) return context_.when(condition, odds, name, body);
  const llvm::SaveAndRestore narrower(mask_, active(condition));
  const llvm::SaveAndRestore divergent(divergent_, true);
  context_.when(context_.any(mask_), odds, name, body);
}

/// The flag holds the epoch in which the block last ran, so nothing has to clear it.
void Emitter::emitOnce(const ir::Instruction& once) {
  const Emitted index = indexOf(once);
  llvm::Value* isDue = binary(Op::NotEqual, loadSlot(once.slot(), index), operand(once, 1));
  if (speculate(isDue)) return;
  where(isDue, Odds::Rare, "once", [&] {
    storeSlot(once.slot(), index, operand(once, 1));
    emit(once.first);
  });
}

void Emitter::emitBranch(const ir::Instruction& branch) {
  llvm::Value* condition = operand(branch, 0);
  if (lastEvent_ && ir::isEvent(context_.unit, branch) && speculate(condition)) return;
  const Odds odds = ir::isCold(branch.op) ? Odds::Rare : Odds::Even;
  if (isVector(condition)) {
    emitMasked(branch.first, condition, odds);
    return emitMasked(branch.second, builder_.CreateNot(condition), Odds::Even);
  }

  llvm::BasicBlock* whenTrue = context_.addBlock("then");
  llvm::BasicBlock* whenFalse = context_.addBlock("else");
  llvm::BasicBlock* after = context_.addBlock("if.end");
  context_.branch(condition, whenTrue, whenFalse, odds);
  for (const auto& [start, block] :
       {std::pair(whenTrue, &branch.first), std::pair(whenFalse, &branch.second)}) {
    builder_.SetInsertPoint(start);
    emit(*block);
    builder_.CreateBr(after);
  }
  after->moveAfter(builder_.GetInsertBlock());
  builder_.SetInsertPoint(after);
}

void Emitter::emitMasked(const ir::Block& block, llvm::Value* condition, Odds odds) {
  const size_t maxSize = odds == Odds::Rare ? kMaxRareUnbranched : kMaxUnbranched;
  if (block.size() > maxSize || !isHarmlessWithoutLanes(context_.unit, block))
    return where(condition, odds, "some", [&] { emit(block); });
  const llvm::SaveAndRestore narrower(mask_, active(condition));
  const llvm::SaveAndRestore divergent(divergent_, true);
  emit(block);
}

llvm::Value* Emitter::notesIn(llvm::Value* mask) {
  if (axis_ == Axis::Notes) return context_.bitsOf(mask);
  return context_.lane ? builder_.CreateShl(builder_.getInt32(1), context_.lane) : builder_.getInt32(1);
}

void Emitter::emitFault(const ir::Instruction& fault) {
  if (speculate(operand(fault, 0))) return;
  where(operand(fault, 0), Odds::Rare, "fault", [&] {
    // A halted note has skipped loops, so its further errors are not the author's.
    if (!context_.loopLimit) return context_.reportFault(*fault.fault);
    context_.when(mayLoop(), Odds::Even, "report", [&] { context_.reportFault(*fault.fault); });
  });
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
