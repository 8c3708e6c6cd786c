#include "compiler/codegen/loop_budgets.h"

#include <set>

namespace saol::codegen {

LoopBudgets::LoopBudgets(FunctionContext& context, ir::Instructions block)
    : LoopBudgets(context, block, 1, [](ir::ValueId) { return false; }) {}

LoopBudgets::LoopBudgets(FunctionContext& context, ir::Instructions block, uint32_t lanes,
                         llvm::function_ref<bool(ir::ValueId)> differs)
    : context_(context), outer_(std::exchange(context.budgets, this)) {
  std::set<uint64_t> inLanes;
  ir::forEach(context.unit, block, [&](ir::ValueId id) {
    if (lanes > 1 && context.unit[id].spendsBudget() && differs(id))
      inLanes.insert(context.unit[id].immediate);
  });
  start(block, [&](uint64_t budget) {
    return inLanes.contains(budget) ? context.builder.CreateVectorSplat(lanes, context.loopLimit)
                                    : context.loopLimit;
  });
}

LoopBudgets::LoopBudgets(FunctionContext& context, ir::Instructions block, llvm::Value* lane)
    : context_(context), outer_(std::exchange(context.budgets, this)), lane_(lane) {
  start(block, [&](uint64_t budget) {
    return context.builder.CreateLoad(context.builder.getInt32Ty(), laneOfOuter(budget));
  });
}

LoopBudgets::~LoopBudgets() {
  context_.budgets = outer_;
  if (!lane_) return;
  llvm::IRBuilder<>& builder = context_.builder;
  for (const auto& [budget, left] : left_)
    builder.CreateStore(builder.CreateLoad(builder.getInt32Ty(), left), laneOfOuter(budget));
}

void LoopBudgets::start(ir::Instructions block, llvm::function_ref<llvm::Value*(uint64_t)> initial) {
  ir::forEach(context_.unit, block, [&](ir::ValueId id) {
    const ir::Instruction& spender = context_.unit[id];
    if (!spender.spendsBudget() || left_.contains(spender.immediate)) return;
    llvm::Value* iterations = initial(spender.immediate);
    context_.builder.CreateStore(
        iterations, left_[spender.immediate] = context_.allocate(iterations->getType(), "budget"));
  });
}

llvm::Value* LoopBudgets::laneOfOuter(uint64_t budget) const {
  return context_.builder.CreateGEP(context_.builder.getInt32Ty(), outer_->left_.at(budget), lane_);
}

}  // namespace saol::codegen
