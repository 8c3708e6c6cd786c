#pragma once

#include "compiler/codegen/emitter.h"
#include "compiler/vectorise/delay_lines.h"

namespace saol::codegen {

/// The frames of a group whose notes have delay lines. A gather and a scatter in each frame would cost more
/// than all else, so the next points of every lane are moved as vectors through a square tile, which is
/// transposed. `emitFrame` writes one frame.
void emitTiledFrames(PassContext& context, Emitter& emitter, llvm::Value* mask, llvm::Value* frames,
                     std::span<const ir::DelayLine> lines, llvm::function_ref<void()> emitFrame);

}  // namespace saol::codegen
