#pragma once

#include <llvm/IR/IRBuilder.h>

#include <map>
#include <unordered_map>
#include <vector>

#include "compiler/codegen/line_tables.h"
#include "compiler/ir/walk.h"

namespace saol::codegen {

class LoopBudgets;

/// The least that any array of compiled code is aligned to.
inline constexpr llvm::Align kElementAlignment = llvm::Align::Constant<4>();

/// An IR value in LLVM: a scalar where it is the same in all lanes, and otherwise a vector.
struct Emitted {
  Emitted(llvm::Value* whole = nullptr, llvm::Value* firstLane = nullptr) : value(whole), first(firstLane) {}

  llvm::Value* value;
  /// Lane 0 of a vector, where that is at hand as a scalar.
  llvm::Value* first;
  /// The Long that it is the high word of, if any.
  llvm::Value* wide = nullptr;
  /// Of a vector of pairs, in place of `value`: its low and high words.
  std::array<llvm::Value*, 2> words{};
};

/// Code that belongs to one opcode: the blocks from `first` up to `end`.
struct OpcodeSpan {
  llvm::BasicBlock* first;
  llvm::BasicBlock* end;
  std::string name;
};

/// One pass function while it is being written: what all its emitters share, and their common tools.
class FunctionContext {
 public:
  FunctionContext(llvm::Function& function, const ir::Unit& unit, Rate pass, LineTables* lines);

  llvm::Type* typeOf(ir::Type type) const;
  static llvm::Type* widen(llvm::Type* type, uint32_t lanes) {
    return llvm::FixedVectorType::get(type, lanes);
  }

  llvm::BasicBlock* addBlock(const llvm::Twine& name) const;
  /// Stack space. It starts as zero unless it is an array.
  llvm::AllocaInst* allocate(llvm::Type* type, const llvm::Twine& name) const;
  llvm::Value* at(llvm::Value* pointer, size_t bytes);
  llvm::Value* engineMember(size_t offset, llvm::Type* type);
  /// The first lane of a cell of the present group.
  llvm::Value* cell(ir::Type type, uint32_t number);

  enum class Odds { Even, Rare };
  void branch(llvm::Value* condition, llvm::BasicBlock* whenTrue, llvm::BasicBlock* whenFalse,
              Odds odds = Odds::Even);
  void when(llvm::Value* condition, Odds odds, const llvm::Twine& name, llvm::function_ref<void()> body);
  /// Calls `body` for the values from 0 below `count`, which is at least 1.
  void repeat(llvm::Value* count, uint32_t step, const llvm::Twine& name,
              llvm::function_ref<void(llvm::Value*)> body);

  /// Calls `body` with the number of each bit that is set in an i32. At least one is.
  void forEachBit(llvm::Value* bits, const llvm::Twine& name, llvm::function_ref<void(llvm::Value*)> body);

  /// A mask as the bits of an i32, and back.
  llvm::Value* bitsOf(llvm::Value* mask);
  llvm::Value* maskOf(llvm::Value* bits, uint32_t lanes);
  llvm::Value* any(llvm::Value* mask);
  llvm::Value* firstLanes(llvm::Value* count, uint32_t lanes);
  llvm::Constant* laneNumbers(llvm::Type* type, uint32_t lanes, uint64_t first = 0) const;

  void reportFault(uint32_t fault);
  /// Adds lanes of the present group to those that `stoppedLanes` holds.
  void stop(llvm::Value* bits, uint32_t fault);
  /// The same for `haltedLanes`. Only the first budget that a note uses up is reported.
  void halt(llvm::Value* bits, uint32_t fault);

  /// Stack space that all service calls share.
  llvm::Value* serviceCall();
  llvm::Value* argumentSpace(size_t words);

  Emitted valueOf(ir::ValueId id);
  void locate(const ir::Instruction& instruction);

  llvm::IRBuilder<> builder;
  llvm::Function& function;
  const ir::Unit& unit;
  const GroupLayout layout;
  const Rate pass;

  llvm::Value* engine;
  llvm::Value* group = nullptr;
  /// In a pass for one note of a group of several.
  llvm::Value* lane = nullptr;
  /// The first frame of the block on bus channel 0, and the present frame counted from there.
  llvm::Value* inputs = nullptr;
  llvm::Value* frame = nullptr;
  /// For each port, a sum for each frame and note lane.
  std::vector<llvm::Value*> sums;
  /// The lanes that have had an output out of range.
  llvm::AllocaInst* unsoundLanes = nullptr;
  /// A bit for each note of the group that is to be stopped.
  llvm::AllocaInst* stoppedLanes = nullptr;
  /// A bit for each that has used up a loop budget, or was stopped before this call.
  llvm::AllocaInst* haltedLanes = nullptr;
  llvm::Value* loopLimit = nullptr;  ///< Only in a function that has loops.
  LoopBudgets* budgets = nullptr;

  /// State that is kept in registers while the frames of a block run.
  std::map<ir::SlotId, llvm::AllocaInst*> promoted;
  std::unordered_map<ir::ValueId, Emitted> values;
  /// Where the accesses of a ring find this frame's points, but for the lanes whose ring is too short.
  struct TileRow {
    llvm::Value *points, *shortLanes;
  };
  std::map<ir::ValueId, TileRow> tileRows;  ///< By RingStep.
  /// Set in the checked mode, whose messages name places.
  const SourceManager* checkedSources = nullptr;
  /// Two vectors of 16 floats can be permuted by a vector of indexes.
  bool hasWidePermutes = false;
  /// Whether to record `opcodeSpans`, inner ones first.
  bool separatesOpcodes = false;
  std::vector<OpcodeSpan> opcodeSpans;

 private:
  LineTables* lines_;
  llvm::AllocaInst* serviceCall_ = nullptr;
  llvm::AllocaInst* arguments_ = nullptr;
  std::map<uint64_t, llvm::Constant*> data_;
};

}  // namespace saol::codegen
