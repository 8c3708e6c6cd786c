#pragma once

#include <memory>
#include <string>

namespace llvm {
class TargetMachine;
}

namespace saol::codegen {

/// Registers the host's architecture with LLVM, once.
void initialiseLlvm();

/// Uses the instructions of `describeProcessor(cpu)`, and no others.
std::unique_ptr<llvm::TargetMachine> makeTarget(const std::string& cpu, bool optimise);

}  // namespace saol::codegen
