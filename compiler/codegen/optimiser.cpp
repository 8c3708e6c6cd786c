// A short pipeline: the IR arrives specialised, vectorised and with its invariants hoisted, and every pass
// here delays the first sample.

#include "compiler/codegen/optimiser.h"

#include <llvm/Passes/PassBuilder.h>
#include <llvm/Target/TargetMachine.h>

#include <llvm/Transforms/InstCombine/InstCombine.h>
#include <llvm/Transforms/Scalar/EarlyCSE.h>
#include <llvm/Transforms/Scalar/LICM.h>
#include <llvm/Transforms/Scalar/LoopPassManager.h>
#include <llvm/Transforms/Scalar/LoopRotation.h>
#include <llvm/Transforms/Scalar/SROA.h>
#include <llvm/Transforms/Scalar/SimplifyCFG.h>
#include <llvm/Transforms/Vectorize/SLPVectorizer.h>

namespace saol::codegen {

namespace {

struct AcrossVariables : llvm::PassInfoMixin<AcrossVariables> {
  static llvm::PreservedAnalyses run(llvm::Function& function, llvm::FunctionAnalysisManager& analyses) {
    return function.hasFnAttribute(kManyVariables) ? llvm::SLPVectorizerPass().run(function, analyses)
                                                   : llvm::PreservedAnalyses::all();
  }
};

}  // namespace

void optimise(llvm::Module& module, llvm::TargetMachine& target) {
  llvm::LoopAnalysisManager loopAnalyses;
  llvm::FunctionAnalysisManager functionAnalyses;
  llvm::CGSCCAnalysisManager callGraphAnalyses;
  llvm::ModuleAnalysisManager moduleAnalyses;
  llvm::PassBuilder builder(&target);
  builder.registerModuleAnalyses(moduleAnalyses);
  builder.registerCGSCCAnalyses(callGraphAnalyses);
  builder.registerFunctionAnalyses(functionAnalyses);
  builder.registerLoopAnalyses(loopAnalyses);
  builder.crossRegisterProxies(loopAnalyses, functionAnalyses, callGraphAnalyses, moduleAnalyses);

  llvm::LoopPassManager loopPasses;
  loopPasses.addPass(llvm::LoopRotatePass());
  loopPasses.addPass(llvm::LICMPass(llvm::LICMOptions()));

  llvm::FunctionPassManager functionPasses;
  functionPasses.addPass(llvm::SROAPass(llvm::SROAOptions::PreserveCFG));
  functionPasses.addPass(llvm::SimplifyCFGPass());
  functionPasses.addPass(llvm::EarlyCSEPass());
  functionPasses.addPass(llvm::InstCombinePass());
  functionPasses.addPass(llvm::createFunctionToLoopPassAdaptor(std::move(loopPasses), true));
  functionPasses.addPass(llvm::SimplifyCFGPass());

  functionPasses.addPass(AcrossVariables());
  llvm::ModulePassManager modulePasses;

  modulePasses.addPass(llvm::createModuleToFunctionPassAdaptor(std::move(functionPasses)));
  modulePasses.run(module, moduleAnalyses);
}

}  // namespace saol::codegen
