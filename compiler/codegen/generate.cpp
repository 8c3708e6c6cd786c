#include <llvm/ADT/SmallString.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Verifier.h>
#include <llvm/Target/TargetMachine.h>

#include "compiler/codegen/codegen.h"
#include "compiler/codegen/link/object_cache.h"
#include "compiler/codegen/optimiser.h"
#include "compiler/codegen/pass_functions.h"
#include "compiler/codegen/target.h"

namespace saol::codegen {
namespace {

void setTarget(llvm::Module& module, const llvm::TargetMachine& target) {
  module.setTargetTriple(target.getTargetTriple().str());
  module.setDataLayout(target.createDataLayout());
}

void setAttributes(llvm::Function& function, const llvm::TargetMachine& target, const Settings& settings) {
  function.addFnAttr("target-cpu", target.getTargetCPU());
  function.addFnAttr("target-features", target.getTargetFeatureString());
  function.addFnAttr("tune-cpu", describeProcessor(settings.cpu).name);
  function.addFnAttr("prefer-vector-width", "512");
  // As in rendering, so that LLVM folds scalars to what the code would compute.
  function.addFnAttr("denormal-fp-math", "preserve-sign,preserve-sign");
  // A large frame must touch its pages in order, or it could step over the stack's guard.
  function.addFnAttr("probe-stack", "inline-asm");
  if (settings.lineTables) function.setUWTableKind(llvm::UWTableKind::Async);
}

std::string emitMachineCode(llvm::Module& module, llvm::TargetMachine& target, llvm::CodeGenFileType type) {
  llvm::SmallString<0> bytes;
  llvm::raw_svector_ostream stream(bytes);
  llvm::legacy::PassManager passes;
  if (target.addPassesToEmitFile(passes, stream, nullptr, type))
    throw std::logic_error("LLVM cannot write code for this target");
  passes.run(module);
  return std::string(bytes);
}

}  // namespace

std::string generate(Product product, const ir::Orchestra& orchestra, std::span<const size_t> units,
                     const SourceManager& sources, const Settings& settings) {
  const bool isHuge = llvm::any_of(units, [&](size_t unit) { return orchestra.units[unit].isHuge; });
  const bool optimises = settings.optimise && !isHuge;
  const std::unique_ptr<llvm::TargetMachine> target = makeTarget(settings.cpu, optimises);
  llvm::LLVMContext context;
  context.setDiscardValueNames(product == Product::Object);
  llvm::Module module("orchestra", context);
  setTarget(module, *target);

  std::optional<LineTables> lines;
  if (settings.lineTables) lines.emplace(module, sources);
  // Opcodes are functions for those who read or debug the code. Line tables show them as inlined.
  const EmitOptions options{!isHuge && !lines && (!optimises || product == Product::LlvmIr),
                            target->getTargetFeatureString().contains("+avx512f"), lines ? &*lines : nullptr,
                            settings.checked ? &sources : nullptr};
  for (const size_t unit : units) emitPasses(module, orchestra, unit, options);
  if (lines) lines->finish();

  std::string text;
  llvm::raw_string_ostream stream(text);
  if (llvm::verifyModule(module, &stream)) throw std::logic_error("invalid LLVM IR: " + text);
  if (product == Product::LlvmIr) {
    module.print(stream, nullptr);
    return text;
  }
  for (llvm::Function& function : module) {
    if (!function.isDeclaration()) setAttributes(function, *target, settings);
  }

  std::optional<CacheEntry> cached;
  if (product == Product::Object && !settings.cacheFolder.empty())
    cached.emplace(settings.cacheFolder, module, optimises);
  if (std::optional<std::string> object = cached ? cached->load() : std::nullopt) return std::move(*object);
  if (optimises) optimise(module, *target);
  std::string code = emitMachineCode(
      module, *target,
      product == Product::Object ? llvm::CodeGenFileType::ObjectFile : llvm::CodeGenFileType::AssemblyFile);
  if (cached) cached->store(code);
  return code;
}

std::string generateData(std::span<const uint8_t> bytes, const std::string& symbol,
                         const std::string& section) {
  const std::unique_ptr<llvm::TargetMachine> target = makeTarget("", false);
  llvm::LLVMContext context;
  llvm::Module module("data", context);
  setTarget(module, *target);
  llvm::Constant* content = llvm::ConstantDataArray::get(context, llvm::ArrayRef(bytes.data(), bytes.size()));
  auto* global = new llvm::GlobalVariable(module, content->getType(), true,
                                          llvm::GlobalValue::ExternalLinkage, content, symbol);
  global->setSection(section);
  return emitMachineCode(module, *target, llvm::CodeGenFileType::ObjectFile);
}

}  // namespace saol::codegen
