#pragma once

#include <map>

#include "compiler/codegen/function_context.h"

namespace saol::codegen {

/// How many iterations each lane may still make in one pass, or one frame. While it lives, it is
/// FunctionContext::budgets.
class LoopBudgets {
 public:
  /// Full ones, for the loops in scalar code.
  LoopBudgets(FunctionContext& context, ir::Instructions block);
  /// The same in lanes. A budget stays scalar unless `differs` holds for an instruction that spends it.
  LoopBudgets(FunctionContext& context, ir::Instructions block, uint32_t lanes,
              llvm::function_ref<bool(ir::ValueId)> differs);
  /// For scalar code that stands for one lane of the present ones. It hands back what is left when it ends.
  LoopBudgets(FunctionContext& context, ir::Instructions block, llvm::Value* lane);
  LoopBudgets(const LoopBudgets&) = delete;
  LoopBudgets& operator=(const LoopBudgets&) = delete;
  ~LoopBudgets();

  llvm::AllocaInst* of(const ir::Instruction& spender) const { return left_.at(spender.immediate); }

 private:
  void start(ir::Instructions block, llvm::function_ref<llvm::Value*(uint64_t budget)> initial);
  llvm::Value* laneOfOuter(uint64_t budget) const;

  FunctionContext& context_;
  LoopBudgets* outer_;
  llvm::Value* lane_ = nullptr;
  std::map<uint64_t, llvm::AllocaInst*> left_;
};

}  // namespace saol::codegen
