#include "compiler/codegen/line_tables.h"

#include <llvm/IR/DIBuilder.h>
#include <llvm/IR/Module.h>

namespace saol::codegen {

LineTables::LineTables(llvm::Module& module, const SourceManager& sources)
    : module_(module), sources_(sources), builder_(std::make_unique<llvm::DIBuilder>(module)) {
  module.addModuleFlag(llvm::Module::Warning, "Debug Info Version", llvm::DEBUG_METADATA_VERSION);
  builder_->createCompileUnit(llvm::dwarf::DW_LANG_C, fileOf({.file = 1}), "saol", true, "", 0);
}

LineTables::~LineTables() = default;

void LineTables::finish() { builder_->finalize(); }

llvm::DIFile* LineTables::fileOf(SourceRange range) {
  return builder_->createFile(range.file == 0 ? "orchestra" : sources_.name(range.file), "");
}

llvm::DISubprogram* LineTables::describe(const std::string& name, SourceRange range) {
  const uint32_t line = sources_.place(range).line;
  return builder_->createFunction(fileOf(range), name, "", fileOf(range), line,
                                  builder_->createSubroutineType(builder_->getOrCreateTypeArray({})), line,
                                  llvm::DINode::FlagZero,
                                  llvm::DISubprogram::SPFlagDefinition | llvm::DISubprogram::SPFlagOptimized);
}

llvm::DILocation* LineTables::beginFunction(llvm::Function& function, const ir::Unit& unit) {
  unit_ = &unit;
  function.setSubprogram(describe(function.getName().str(), unit.range));
  scopes_ = {{0, {function.getSubprogram(), nullptr}}};
  return locate(unit.range, 0);
}

llvm::DILocation* LineTables::locate(SourceRange range, ir::ScopeId id) {
  if (!scopes_.contains(id)) {
    const ir::Scope& scope = unit_->scopes[id];
    llvm::DILocation* call = locate(scope.callSite, scope.parent);
    scopes_[id] = {describe(scope.name, scope.definition.file != 0 ? scope.definition : scope.callSite),
                   call};
  }
  const auto [function, inlinedAt] = scopes_[id];
  llvm::DIFile* file = fileOf(range);
  llvm::DILocalScope* scope = function;
  if (file != function->getFile()) scope = builder_->createLexicalBlockFile(function, file);
  const SourcePlace place = sources_.place(range);
  return llvm::DILocation::get(module_.getContext(), place.line, place.column, scope, inlinedAt);
}

}  // namespace saol::codegen
