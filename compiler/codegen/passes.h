#pragma once

#include "compiler/codegen/line_tables.h"
#include "compiler/ir/ir.h"

namespace llvm {
class Module;
}

namespace saol::codegen {

/// Adds the functions that the descriptor of one unit names, as runtime/abi.h declares them. With
/// `separatesOpcodes`, each opcode's part in a pass is a function of its own. `lines` may be null.
void emitPasses(llvm::Module& module, const ir::Orchestra& orchestra, size_t unit, bool separatesOpcodes,
                LineTables* lines);

}  // namespace saol::codegen
