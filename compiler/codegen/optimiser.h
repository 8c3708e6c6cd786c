#pragma once

namespace llvm {
class Module;
class TargetMachine;
}  // namespace llvm

namespace saol::codegen {

void optimise(llvm::Module& module, llvm::TargetMachine& target);

}  // namespace saol::codegen
