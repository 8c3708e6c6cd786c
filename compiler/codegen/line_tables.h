#pragma once

#include <map>
#include <memory>
#include <vector>

#include "compiler/ir/ir.h"

namespace llvm {
class DIBuilder;
class DIFile;
class DILocalScope;
class DILocation;
class DISubprogram;
class Function;
class Module;
}  // namespace llvm

namespace saol::codegen {

/// DWARF lines for one module. Each opcode appears as a function that was inlined at its call.
class LineTables {
 public:
  LineTables(llvm::Module& module, const SourceManager& sources);
  ~LineTables();

  /// Gives the place of the instrument's name.
  llvm::DILocation* beginFunction(llvm::Function& function, const ir::Unit& unit);
  /// For an instruction of the function that was begun last.
  llvm::DILocation* locate(const ir::Instruction& instruction) {
    return locate(instruction.range, instruction.scope);
  }
  void finish();

 private:
  llvm::DIFile* fileOf(SourceRange range);
  llvm::DISubprogram* describe(const std::string& name, SourceRange range);
  llvm::DILocation* locate(SourceRange range, ir::ScopeId scope);

  llvm::Module& module_;
  const SourceManager& sources_;
  std::unique_ptr<llvm::DIBuilder> builder_;
  const ir::Unit* unit_ = nullptr;
  /// Each scope's function, and the place where it is inlined.
  std::map<ir::ScopeId, std::pair<llvm::DISubprogram*, llvm::DILocation*>> scopes_;
};

}  // namespace saol::codegen
