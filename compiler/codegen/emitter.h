#pragma once

#include <optional>
#include <span>

#include "compiler/codegen/function_context.h"
#include "compiler/analysis/analysis.h"
#include "compiler/vectorise/turns.h"

namespace saol::codegen {

/// What the lanes of a vector stand for.
enum class Axis { None, Notes, Frames, Turns };

/// Translates blocks of IR for some number of lanes; one lane is scalar code. Its members are defined by
/// subject in the emit_*.cpp files.
class Emitter {
 public:
  /// For one note and one frame.
  explicit Emitter(PassContext& context) : context_(context), builder_(context.builder) {}
  /// `mask` has the lanes that run; at least one does.
  Emitter(PassContext& context, Axis axis, uint32_t lanes, llvm::Value* mask, const ir::Variance& variance)
      : context_(context),
        builder_(context.builder),
        axis_(axis),
        lanes_(lanes),
        mask_(mask),
        variance_(&variance) {}

  /// Along frames: the mask has the first `count` lanes. Where a rare event is due, go to `fallback`.
  void runFrames(llvm::Value* count, llvm::BasicBlock* fallback) {
    frameCount_ = count;
    fallback_ = fallback;
  }

  void emit(std::span<const ir::ValueId> block);

  llvm::Value* spread(llvm::Value* value) {
    return isVector(value) || lanes_ == 1 ? value : builder_.CreateVectorSplat(lanes_, value);
  }
  llvm::Value* loadSlot(ir::SlotId slot, Emitted index);
  void storeSlot(ir::SlotId slot, Emitted index, llvm::Value* value);
  static bool isVector(const llvm::Value* value) { return value->getType()->isVectorTy(); }

 private:
  // emit_control.cpp
  std::optional<ir::ScopeId> opcodeAround(ir::ValueId id) const;
  void emitGuarded(std::span<const ir::ValueId> block, ir::ValueId guard);
  void emitByOpcode(std::span<const ir::ValueId> block);
  void emitOne(ir::ValueId id);
  void emitIf(const ir::Instruction& branch);
  void emitMasked(const ir::Block& block, llvm::Value* mask, bool rare);
  void fallBackIf(llvm::Value* condition);
  void emitWhile(ir::ValueId id);
  /// Whether a note that runs has not been stopped.
  llvm::Value* mayLoop();
  void spendTurn(uint32_t fault, llvm::BasicBlock* exit);
  void emitFault(const ir::Instruction& fault);
  void emitOutput(const ir::Instruction& output);
  /// The notes of the group that a mask stands for, as bits.
  llvm::Value* notesIn(llvm::Value* mask);
  llvm::Value* active(llvm::Value* condition) {
    return mask_ ? builder_.CreateAnd(spread(condition), mask_) : condition;
  }

  // emit_turns.cpp
  struct Turns {
    const ir::TurnPlan& plan;
    Emitter& outer;
    llvm::Value* counters;
    /// For each private variable, a bit for each lane that has set it.
    std::map<ir::SlotId, llvm::AllocaInst*> storedLanes;
  };
  void emitTurns(const ir::Instruction& loop, const ir::TurnPlan& plan);
  void notePrivateStore(ir::SlotId slot);
  void requireOwnTurn(const ir::Instruction& read);
  void finishTurns();

  // emit_calls.cpp
  llvm::Value* emitCall(const ir::Instruction& call);
  llvm::Value* packArguments(const ir::Instruction& call);
  llvm::Value* callService(const ir::Instruction& call, llvm::Value* words, llvm::Value* lane);

  // emit_arithmetic.cpp
  Emitted emitArithmetic(const ir::Instruction& instruction);
  llvm::Value* emitReal(ir::Op op, llvm::Value* left, llvm::Value* right);
  llvm::Value* emitInteger(ir::Op op, llvm::Value* left, llvm::Value* right);
  llvm::Value* emitConvert(llvm::Value* value, llvm::Type* type);
  llvm::Value* wordOf(llvm::Value* value, bool high);
  llvm::Value* opaque(llvm::Value* vector);
  llvm::Value* firstLaneOf(const ir::Instruction& instruction);
  llvm::Value* prefixSums(llvm::Value* steps);

  // emit_memory.cpp
  /// Element `index` of an array at `base`; either may be a vector. Elements lie `stride` bytes apart.
  struct Address {
    llvm::Value* base;
    Emitted index;
    uint32_t stride;
  };
  llvm::Value* pointerTo(const Address& address, llvm::Value* index);
  llvm::Value* either(llvm::Value* condition, llvm::function_ref<llvm::Value*()> whenTrue,
                      llvm::function_ref<llvm::Value*()> whenFalse);
  llvm::Value* access(llvm::Type* element, Address address,
                      llvm::function_ref<llvm::Value*(llvm::Value* pointers)> perform);
  llvm::Value* gather(llvm::Type* type, const Address& address);
  void scatter(llvm::Value* value, const Address& address);
  Emitted emitRead(const ir::Instruction& read);
  Emitted readNearbyPairs(llvm::Value* base, llvm::Value* indexes,
                          llvm::function_ref<llvm::Value*()> otherwise);
  void emitWrite(const ir::Instruction& write);
  llvm::Value* emitThroughTile(const ir::Instruction& access, const PassContext::TileRow& row);
  llvm::Value* emitField(const ir::Instruction& field);
  llvm::Value* emitInput(const ir::Instruction& input);
  bool isOuter(ir::SlotId slot) const { return turns_ && !turns_->plan.privates.contains(slot); }
  Address addressOf(ir::SlotId slot, Emitted index);
  /// The type in which one element of a slot is held.
  llvm::Type* storedType(ir::SlotId slot) const;
  Emitted emitLoad(const ir::Instruction& load);
  Emitted emitAdvance(const ir::Instruction& advance);
  llvm::Value* emitExchange(const ir::Instruction& exchange);

  llvm::Value* operand(const ir::Instruction& instruction, size_t index) {
    return context_.valueOf(instruction.operands[index]).value;
  }

  PassContext& context_;
  llvm::IRBuilder<>& builder_;
  Axis axis_ = Axis::None;
  uint32_t lanes_ = 1;
  llvm::Value* mask_ = nullptr;
  /// Some lanes of the outermost mask may be switched off here.
  bool divergent_ = false;
  const ir::Variance* variance_ = nullptr;
  llvm::Value* frameCount_ = nullptr;
  llvm::BasicBlock* fallback_ = nullptr;
  std::optional<Turns> turns_;
  ir::ScopeId scope_ = 0;
  std::map<ir::SlotId, llvm::AllocaInst*> temporaries_;
  /// Along frames: what each counter that has advanced holds in each frame.
  std::map<ir::SlotId, Emitted> counters_;
};

}  // namespace saol::codegen
