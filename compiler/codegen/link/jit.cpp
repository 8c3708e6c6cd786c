#include <llvm/ExecutionEngine/JITEventListener.h>
#include <llvm/ExecutionEngine/JITLink/EHFrameSupport.h>
#include <llvm/ExecutionEngine/Orc/Core.h>
#include <llvm/ExecutionEngine/Orc/ExecutionUtils.h>
#include <llvm/ExecutionEngine/Orc/ExecutorProcessControl.h>
#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>
#include <llvm/ExecutionEngine/Orc/RTDyldObjectLinkingLayer.h>
#include <llvm/ExecutionEngine/SectionMemoryManager.h>

#include "compiler/codegen/codegen.h"
#include "compiler/codegen/link/jit_dump.h"

namespace saol::codegen {
namespace {

namespace orc = llvm::orc;

void check(llvm::Error error) {
  if (error) throw std::runtime_error("cannot link compiled code: " + llvm::toString(std::move(error)));
}

template <class T>
T check(llvm::Expected<T> result) {
  check(result.takeError());
  return std::move(*result);
}

/// The listeners for gdb and perf work with LLVM's older linker only.
std::unique_ptr<orc::ObjectLayer> makeLinker(orc::ExecutionSession& session, bool announce) {
  if (!announce) {
    auto linker = std::make_unique<orc::ObjectLinkingLayer>(session);
    // Code with line tables also has unwind tables, which lead a profiler from a helper back to its pass.
    linker->addPlugin(std::make_unique<orc::EHFrameRegistrationPlugin>(
        session, std::make_unique<llvm::jitlink::InProcessEHFrameRegistrar>()));
    return linker;
  }
  auto linker = std::make_unique<orc::RTDyldObjectLinkingLayer>(
      session, [] { return std::make_unique<llvm::SectionMemoryManager>(); });
  linker->setProcessAllSections(true);
  linker->registerJITEventListener(*llvm::JITEventListener::createGDBRegistrationListener());
  linker->registerJITEventListener(jitDumpWriter());
  return linker;
}

/// Owns the memory of linked code.
class Jit {
 public:
  explicit Jit(bool announce)
      : session_(check(orc::SelfExecutorProcessControl::Create())),
        linker_(makeLinker(session_, announce)),
        library_(session_.createBareJITDylib("orchestra")) {
    session_.setErrorReporter(llvm::consumeError);
    // LLVM may call memset and memcpy, and on old processors floor and its kin.
    library_.addGenerator(check(orc::DynamicLibrarySearchGenerator::GetForCurrentProcess('\0')));
  }
  Jit(const Jit&) = delete;
  Jit& operator=(const Jit&) = delete;
  ~Jit() { llvm::consumeError(session_.endSession()); }

  void add(const std::string& object) {
    check(linker_->add(library_, llvm::MemoryBuffer::getMemBufferCopy(object)));
  }

  void* find(const std::string& symbol) {
    return check(session_.lookup({&library_}, symbol)).getAddress().toPtr<void*>();
  }

 private:
  orc::ExecutionSession session_;
  std::unique_ptr<orc::ObjectLayer> linker_;
  orc::JITDylib& library_;
};

}  // namespace

std::function<void*(const std::string&)> link(const std::vector<std::string>& objects, bool announce) {
  const auto jit = std::make_shared<Jit>(announce);
  for (const std::string& object : objects) jit->add(object);
  return [jit](const std::string& symbol) { return jit->find(symbol); };
}

}  // namespace saol::codegen
