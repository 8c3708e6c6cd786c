#include "compiler/codegen/target.h"

#include <llvm/ADT/StringMap.h>
#include <llvm/MC/MCSubtargetInfo.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/TargetParser/Host.h>
#include <llvm/TargetParser/SubtargetFeature.h>

#include "compiler/codegen/codegen.h"

namespace saol::codegen {
namespace {

const llvm::Target& hostTarget() {
  initialiseLlvm();
  std::string error;
  const llvm::Target* target = llvm::TargetRegistry::lookupTarget(llvm::sys::getProcessTriple(), error);
  if (!target) throw std::runtime_error(error);
  return *target;
}

struct Processor {
  std::string name;
  std::string features;
};

/// A virtual machine may lack features that its processor's name implies, so the host's are spelt out.
Processor processorFor(const std::string& cpu) {
  if (!cpu.empty()) {
    const std::unique_ptr<llvm::MCSubtargetInfo> known(
        hostTarget().createMCSubtargetInfo(llvm::sys::getProcessTriple(), "", ""));
    if (!known->isCPUStringValid(cpu)) throw std::invalid_argument("unknown processor '" + cpu + "'");
    return {cpu, ""};
  }
  llvm::SubtargetFeatures features;
  for (const auto& feature : llvm::sys::getHostCPUFeatures())
    features.AddFeature(feature.first(), feature.second);
  return {llvm::sys::getHostCPUName().str(), features.getString()};
}

}  // namespace

void initialiseLlvm() {
  [[maybe_unused]] static const bool kFailed =
      llvm::InitializeNativeTarget() || llvm::InitializeNativeTargetAsmPrinter();
}

std::unique_ptr<llvm::TargetMachine> makeTarget(const std::string& cpu, bool optimise) {
  const Processor processor = processorFor(cpu);
  llvm::TargetOptions options;
  options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
  return std::unique_ptr<llvm::TargetMachine>(hostTarget().createTargetMachine(
      llvm::sys::getProcessTriple(), processor.name, processor.features, options, llvm::Reloc::PIC_,
      llvm::CodeModel::Small, optimise ? llvm::CodeGenOptLevel::Default : llvm::CodeGenOptLevel::None));
}

uint32_t nativeLanes(const std::string& cpu) {
  const std::unique_ptr<llvm::TargetMachine> target = makeTarget(cpu, false);
  if (!target->getTargetTriple().isX86()) return 4;
  const llvm::MCSubtargetInfo& processor = *target->getMCSubtargetInfo();
  return processor.checkFeatures("+avx512f") ? 16 : processor.checkFeatures("+avx2") ? 8 : 4;
}

}  // namespace saol::codegen
