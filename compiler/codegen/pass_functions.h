#pragma once

#include "compiler/codegen/line_tables.h"
#include "compiler/ir/ir.h"

namespace llvm {
class Module;
}

namespace saol::codegen {

struct EmitOptions {
  bool separatesOpcodes = false;  ///< Each opcode's part in a pass is a function of its own.
  bool hasAvx512 = false;
  LineTables* lines = nullptr;
  /// With these, every access is checked.
  const SourceManager* checkedSources = nullptr;
};

/// Adds the functions that the descriptor of one unit names, as runtime/abi/abi.h declares them.
void emitPasses(llvm::Module& module, const ir::Orchestra& orchestra, size_t unit,
                const EmitOptions& options);

}  // namespace saol::codegen
