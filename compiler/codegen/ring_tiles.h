#pragma once

#include "compiler/codegen/emitter.h"

namespace saol::codegen {

/// The frames of a group whose notes have rings. A gather and a scatter in each frame would cost more than
/// all else, so the next points of every lane are moved as vectors through a square tile, which is
/// transposed. `emitFrame` writes one frame.
void emitTiledFrames(FunctionContext& context, Emitter& emitter, llvm::Value* mask, llvm::Value* frames,
                     llvm::function_ref<void()> emitFrame);

}  // namespace saol::codegen
