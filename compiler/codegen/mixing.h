#pragma once

#include "compiler/codegen/function_context.h"

namespace saol::codegen {

/// The outputs of one a-pass call. All its groups add to the same lanes, so the lanes are summed once per
/// frame and not once per group.
class Mixer {
 public:
  /// Makes and clears FunctionContext::sums. `frames` is at most Unit::frames.
  Mixer(FunctionContext& context, llvm::Value* frames);

  /// Keeps a copy of the sums, from which `restore` takes back those of some lanes, given as bits.
  void save();
  void restore(llvm::Value* lanes);

  /// Adds the sums to the bus channels at `mix`, once to each.
  void addTo(llvm::Value* mix);

 private:
  llvm::Value* sumOfLanes(size_t port, llvm::Value* frame);

  FunctionContext& context_;
  llvm::IRBuilder<>& builder_;
  llvm::Value* frames_;
  uint32_t lanes_;
  /// How many frames are mixed at a time.
  uint32_t step_;
  uint64_t floats_;  ///< In the sums of one port.
  std::vector<llvm::Value*> saved_;
};

}  // namespace saol::codegen
