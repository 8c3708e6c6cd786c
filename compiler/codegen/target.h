#pragma once

#include <memory>
#include <string>

namespace llvm {
class TargetMachine;
}

namespace saol::codegen {

/// Registers the host's architecture with LLVM, once.
void initialiseLlvm();

/// For `cpu`, or the host where that is empty. Throws std::invalid_argument for an unknown name.
std::unique_ptr<llvm::TargetMachine> makeTarget(const std::string& cpu, bool optimise);

}  // namespace saol::codegen
