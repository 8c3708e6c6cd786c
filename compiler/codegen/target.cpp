#include "compiler/codegen/target.h"

#include <llvm/MC/MCSubtargetInfo.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/TargetParser/Host.h>
#include <llvm/TargetParser/SubtargetFeature.h>

#include "compiler/codegen/codegen.h"
#include "runtime/abi/processor.h"

namespace saol::codegen {
namespace {

bool isX86() { return llvm::Triple(llvm::sys::getProcessTriple()).isX86(); }

const llvm::Target& hostTarget() {
  initialiseLlvm();
  std::string error;
  const llvm::Target* target = llvm::TargetRegistry::lookupTarget(llvm::sys::getProcessTriple(), error);
  if (!target) throw std::runtime_error(error);
  return *target;
}

std::vector<std::string> featuresOf(const std::string& cpu) {
  const auto describe = [](const std::string& name) {
    return std::unique_ptr<llvm::MCSubtargetInfo>(
        hostTarget().createMCSubtargetInfo(llvm::sys::getProcessTriple(), name, ""));
  };
  if (!describe("")->isCPUStringValid(cpu)) throw std::invalid_argument("unknown processor '" + cpu + "'");
  const std::unique_ptr<llvm::MCSubtargetInfo> processor = describe(cpu);
  std::vector<std::string> features = optionalFeatures();
  std::erase_if(features,
                [&](const std::string& feature) { return !processor->checkFeatures("+" + feature); });
  return features;
}

}  // namespace

void initialiseLlvm() {
  [[maybe_unused]] static const bool kFailed =
      llvm::InitializeNativeTarget() || llvm::InitializeNativeTargetAsmPrinter();
}

Processor describeProcessor(const std::string& cpu) {
  const bool isHost = cpu.empty() || cpu == "native";
  Processor processor{isHost ? llvm::sys::getHostCPUName().str() : cpu,
                      isHost ? hostFeatures() : featuresOf(cpu)};
  const auto has = [&](const char* feature) { return llvm::is_contained(processor.features, feature); };
  processor.lanes = has("avx512f") ? 16 : has("avx2") ? 8 : 4;
  return processor;
}

std::vector<std::string> portableProcessors() {
  if (isX86()) return {"x86-64-v4", "x86-64-v3", "x86-64-v2", "x86-64"};
  return {"generic"};
}

std::unique_ptr<llvm::TargetMachine> makeTarget(const std::string& cpu, bool optimise) {
  llvm::SubtargetFeatures features;
  for (const std::string& feature : describeProcessor(cpu).features) features.AddFeature(feature);
  llvm::TargetOptions options;
  options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
  return std::unique_ptr<llvm::TargetMachine>(hostTarget().createTargetMachine(
      llvm::sys::getProcessTriple(), portableProcessors().back(), features.getString(), options,
      llvm::Reloc::PIC_, llvm::CodeModel::Small,
      optimise ? llvm::CodeGenOptLevel::Default : llvm::CodeGenOptLevel::None));
}

}  // namespace saol::codegen
