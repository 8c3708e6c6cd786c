#pragma once

#include "compiler/codegen/function_context.h"

namespace saol::codegen {

/// The outputs of one a-pass call. All its groups add to the same lanes, so the lanes are summed once per
/// frame and not once per group.
class Mixer {
 public:
  /// Makes and clears PassContext::sums. `frames` is at most `mostFrames`.
  Mixer(PassContext& context, llvm::Value* frames, uint32_t mostFrames);

  /// Adds the sums to the bus channels at `mix`, once to each.
  void addTo(llvm::Value* mix);

 private:
  llvm::Value* sumOfLanes(size_t port, llvm::Value* frame);

  PassContext& context_;
  llvm::IRBuilder<>& builder_;
  llvm::Value* frames_;
  uint32_t lanes_;
  /// How many frames are mixed at a time.
  uint32_t step_;
};

}  // namespace saol::codegen
