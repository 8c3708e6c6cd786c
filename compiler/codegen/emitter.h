#pragma once

#include <optional>

#include "compiler/analysis/uniformity.h"
#include "compiler/codegen/function_context.h"

namespace saol::codegen {

/// What the lanes of a vector stand for.
enum class Axis { None, Notes, Frames, Iterations };

/// Translates blocks of IR for some number of lanes, by the unit's vector plan; one lane is scalar code. Its
/// members are defined by subject in the emit_*.cpp files.
class Emitter {
 public:
  /// For one note and one frame.
  explicit Emitter(FunctionContext& context) : context_(context), builder_(context.builder) {}
  /// `mask` has the lanes that run; at least one does.
  Emitter(FunctionContext& context, Axis axis, uint32_t lanes, llvm::Value* mask,
          const ir::Uniformity* uniformity)
      : context_(context),
        builder_(context.builder),
        axis_(axis),
        lanes_(lanes),
        mask_(mask),
        uniformity_(uniformity) {}

  /// Along frames: the mask has the first `count` lanes.
  void runFrames(llvm::Value* count) { frameCount_ = count; }
  /// Where an event is due, go to `fallback`. Up to `lastEvent`, so does a run-time error: it may stem from
  /// state that an event would have changed.
  void speculateUpTo(ir::ValueId lastEvent, llvm::BasicBlock* fallback) {
    lastEvent_ = lastEvent;
    fallback_ = fallback;
  }

  void emit(ir::Instructions block);

  llvm::Value* spread(llvm::Value* value) {
    return isVector(value) || lanes_ == 1 ? value : builder_.CreateVectorSplat(lanes_, value);
  }
  /// Of a slot that is a single variable.
  llvm::Value* loadVariable(ir::SlotId slot) { return loadSlot(slot, builder_.getInt32(0)); }
  void storeVariable(ir::SlotId slot, llvm::Value* value) { storeSlot(slot, builder_.getInt32(0), value); }
  static bool isVector(const llvm::Value* value) { return value->getType()->isVectorTy(); }

  /// In the checked mode: traps unless the ring of a RingStep, and its position, lie within `buffer`.
  void checkRing(const ir::Instruction& step, llvm::Value* buffer, llvm::Value* lanes);

 private:
  using Odds = FunctionContext::Odds;

  // emit_control.cpp
  std::optional<ir::ScopeId> opcodeAround(ir::ValueId id) const;
  void emitPredicated(ir::Instructions block, ir::ValueId predicate);
  void emitByOpcode(ir::Instructions block);
  void emitOne(ir::ValueId id);
  Emitted translate(ir::ValueId id);
  void emitBranch(const ir::Instruction& branch);
  void emitMasked(const ir::Block& block, llvm::Value* condition, Odds odds);
  /// Runs `body` for the lanes in which `condition` holds, if there are any.
  void where(llvm::Value* condition, Odds odds, const llvm::Twine& name, llvm::function_ref<void()> body);
  /// Gives true where it has dealt with an event by leaving for the fallback when that is due.
  bool speculate(llvm::Value* isDue);
  void emitOnce(const ir::Instruction& once);
  void emitFault(const ir::Instruction& fault);
  void emitOutput(const ir::Instruction& output);
  /// The notes of the group that a mask stands for, as bits.
  llvm::Value* notesIn(llvm::Value* mask);
  llvm::Value* active(llvm::Value* condition) {
    return mask_ ? builder_.CreateAnd(spread(condition), mask_) : condition;
  }
  /// Whether a condition holds in a lane that runs.
  llvm::Value* inAnyLane(llvm::Value* condition) {
    return isVector(condition) ? context_.any(active(condition)) : condition;
  }

  // emit_loops.cpp
  void emitLoop(ir::ValueId id);
  /// Whether a note that runs still has its loop budget.
  llvm::Value* mayLoop();
  /// Leaves for `exit`, if given, once no note that runs has any budget left.
  void spend(const ir::Instruction& spender, llvm::Value* iterations, llvm::BasicBlock* exit);

  // emit_vector_loop.cpp
  struct VectorLoop {
    const ir::LoopPlan& plan;
    Emitter& outer;
    /// The reductions, in registers while the loop runs.
    const std::map<ir::SlotId, llvm::AllocaInst*>& sums;
    llvm::Value* done;  ///< The iterations before this vector.
    /// For each private variable, a bit for each lane that has set it.
    std::map<ir::SlotId, llvm::AllocaInst*> storedLanes;
    /// For each step of a reduction, what each lane adds.
    std::map<ir::ValueId, llvm::AllocaInst*> terms;
    /// The reduction that each Load and step belongs to, and the steps of each in their order.
    std::map<ir::ValueId, ir::SlotId> partialSums;
    std::map<ir::SlotId, ir::Block> steps;
  };
  void emitVectorLoop(const ir::Instruction& loop, const ir::LoopPlan& plan);
  void emitIterations(const ir::Instruction& loop, llvm::Value* count);
  /// Gives true where the instruction belongs to an induction variable or a reduction, and is dealt with.
  bool emitForLoopVariable(ir::ValueId id);
  void notePrivateStore(ir::SlotId slot);
  void addTerms(llvm::Value* count);
  void keepLastValues();

  // emit_calls.cpp
  llvm::Value* emitCall(const ir::Instruction& call);
  llvm::Value* packArguments(const ir::Instruction& call);
  llvm::Value* callService(const ir::Instruction& call, llvm::Value* words, llvm::Value* lane);

  // emit_arithmetic.cpp
  Emitted emitPure(ir::ValueId id);
  Emitted compute(const ir::Instruction& instruction, ir::Op op);
  llvm::Value* firstLaneOf(const ir::Instruction& instruction);
  /// Either operand may be a scalar.
  llvm::Value* binary(ir::Op op, llvm::Value* left, llvm::Value* right);
  llvm::Value* emitReal(ir::Op op, llvm::Value* left, llvm::Value* right);
  llvm::Value* emitInteger(ir::Op op, llvm::Value* left, llvm::Value* right);
  llvm::Value* emitConvert(llvm::Value* value, llvm::Type* type);
  llvm::Value* wordOf(llvm::Value* value, bool high);
  llvm::Value* opaque(llvm::Value* vector);
  llvm::Value* prefixSums(llvm::Value* steps);

  // emit_indexes.cpp
  llvm::Value* emitRoundHalfUp(llvm::Value* x);
  llvm::Value* emitInRange(llvm::Value* x, llvm::Value* length);
  /// A Long with 32 bits on each side of the binary point.
  llvm::Value* cyclePosition(llvm::Value* phase, llvm::Value* length);
  llvm::Value* emitInterpolate(llvm::Value* left, llvm::Value* right, llvm::Value* fraction);

  // emit_addresses.cpp
  /// Element `index` of an array at `base`; either may be a vector. Elements lie `stride` bytes apart.
  struct Address {
    llvm::Value* base;
    Emitted index;
    uint32_t stride;
    std::optional<ir::Recipe> recipe;

    bool isScalar() const { return !isVector(base) && !isVector(index.value); }
  };
  /// Of the access that is being translated.
  Emitted indexOf(const ir::Instruction& access);
  llvm::Value* pointerTo(const Address& address, llvm::Value* index);
  llvm::Value* either(llvm::Value* condition, Odds odds, llvm::function_ref<llvm::Value*()> whenTrue,
                      llvm::function_ref<llvm::Value*()> whenFalse);
  llvm::Value* byRecipe(const Address& address, llvm::function_ref<llvm::Value*(llvm::Value*, bool)> inRow,
                        llvm::function_ref<llvm::Value*()> apart);
  llvm::Value* loadRow(llvm::Type* element, llvm::Value* start, bool isReversed);
  llvm::Value* load(llvm::Type* type, const Address& address);
  void store(llvm::Value* value, const Address& address);
  /// The floats at `address` and those after them.
  std::array<llvm::Value*, 2> loadPairs(const Address& address);
  llvm::Value* loadNearbyPairs(const Address& address, llvm::function_ref<llvm::Value*()> otherwise);

  // emit_memory.cpp
  Address addressOf(const ir::Instruction& access, ir::Type element);
  Emitted emitRead(const ir::Instruction& read);
  void emitWrite(const ir::Instruction& write);
  void repairGuardPoints(const Address& written, llvm::Value* length, llvm::Value* value);
  llvm::Value* emitRingAccess(const ir::Instruction& access);
  llvm::Value* capacityOf(llvm::Value* buffer);
  llvm::Value* emitField(const ir::Instruction& field);
  llvm::Value* emitInput(const ir::Instruction& input);

  // emit_slots.cpp
  bool isOuter(ir::SlotId slot) const { return loop_ && !llvm::is_contained(loop_->plan.privates, slot); }
  /// The type in which one element of a slot is held.
  llvm::Type* storedType(ir::SlotId slot) const;
  Address addressOf(ir::SlotId slot, const Emitted& index, std::optional<ir::Recipe> recipe);
  llvm::Value* loadSlot(ir::SlotId slot, const Emitted& index);
  void storeSlot(ir::SlotId slot, const Emitted& index, llvm::Value* value);
  Emitted emitLoad(const ir::Instruction& load);
  Emitted emitAdvance(const ir::Instruction& counter, llvm::Value* step);
  Emitted emitTimer(const ir::Instruction& timer);
  llvm::Value* emitExchange(const ir::Instruction& exchange);

  // emit_checks.cpp
  void checkBounds(const ir::Instruction& access);
  void checkRow(llvm::Value* isOutOfRow, llvm::Value* index);
  void trapIf(llvm::Value* condition, const ir::Instruction& culprit, std::string_view what,
              llvm::Value* index);

  llvm::Value* operand(const ir::Instruction& instruction, size_t index) {
    return context_.valueOf(instruction.operands[index]).value;
  }
  /// Of the instruction that is being translated. Scalar code has none.
  std::optional<ir::Recipe> recipe() const {
    return lanes_ > 1 && current_ ? context_.unit.plan.recipeOf(*current_) : std::nullopt;
  }

  FunctionContext& context_;
  llvm::IRBuilder<>& builder_;
  Axis axis_ = Axis::None;
  uint32_t lanes_ = 1;
  llvm::Value* mask_ = nullptr;
  /// Some lanes of the outermost mask may be switched off here.
  bool divergent_ = false;
  const ir::Uniformity* uniformity_ = nullptr;
  llvm::Value* frameCount_ = nullptr;
  llvm::BasicBlock* fallback_ = nullptr;
  std::optional<ir::ValueId> lastEvent_;  ///< Until it has been passed.
  std::optional<VectorLoop> loop_;
  std::optional<ir::ValueId> current_;
  ir::ScopeId scope_ = 0;
  std::map<ir::SlotId, llvm::AllocaInst*> temporaries_;
  /// What each lane sees of a counter that has advanced along frames, or of an induction variable.
  std::map<ir::SlotId, Emitted> counters_;
};

}  // namespace saol::codegen
