#pragma once

#include "compiler/codegen/function_context.h"

namespace saol::codegen {

/// Renders `frames` frames of one note by its stages, a vector of frames at a time.
void emitStagedFrames(FunctionContext& context, llvm::Value* frames);

}  // namespace saol::codegen
