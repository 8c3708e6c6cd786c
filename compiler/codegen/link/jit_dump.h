#pragma once

namespace llvm {
class JITEventListener;
}

namespace saol::codegen {

/// Writes loaded functions and their lines to the process's jitdump file, which `perf inject --jit` reads.
/// LLVM's own writer adds 64 to each line's address, which perf 6 no longer expects.
/// Throws std::system_error where the file cannot be made.
llvm::JITEventListener& jitDumpWriter();

}  // namespace saol::codegen
