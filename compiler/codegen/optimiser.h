#pragma once

namespace llvm {
class Module;
class TargetMachine;
}  // namespace llvm

namespace saol::codegen {

/// The attribute of a function whose scalar loop updates so many variables, as array expressions do, that
/// looking for vectors across them pays.
inline constexpr const char* kManyVariables = "saol-many-variables";

void optimise(llvm::Module& module, llvm::TargetMachine& target);

}  // namespace saol::codegen
