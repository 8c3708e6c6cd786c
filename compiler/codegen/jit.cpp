#include <llvm/ExecutionEngine/Orc/Core.h>
#include <llvm/ExecutionEngine/Orc/ExecutionUtils.h>
#include <llvm/ExecutionEngine/Orc/ExecutorProcessControl.h>
#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>

#include "compiler/codegen/codegen.h"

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

/// Owns the memory of linked code.
class Jit {
 public:
  Jit()
      : session_(check(orc::SelfExecutorProcessControl::Create())),
        linker_(session_),
        library_(session_.createBareJITDylib("orchestra")) {
    session_.setErrorReporter(llvm::consumeError);
    // LLVM may call memset and memcpy, and on old processors floor and its kin.
    library_.addGenerator(check(orc::DynamicLibrarySearchGenerator::GetForCurrentProcess('\0')));
  }
  Jit(const Jit&) = delete;
  Jit& operator=(const Jit&) = delete;
  ~Jit() { llvm::consumeError(session_.endSession()); }

  void add(const std::string& object) {
    check(linker_.add(library_, llvm::MemoryBuffer::getMemBufferCopy(object)));
  }

  void* find(const std::string& symbol) {
    return check(session_.lookup({&library_}, symbol)).getAddress().toPtr<void*>();
  }

 private:
  orc::ExecutionSession session_;
  orc::ObjectLinkingLayer linker_;
  orc::JITDylib& library_;
};

}  // namespace

std::function<void*(const std::string&)> link(const std::vector<std::string>& objects) {
  const auto jit = std::make_shared<Jit>();
  for (const std::string& object : objects) jit->add(object);
  return [jit](const std::string& symbol) { return jit->find(symbol); };
}

}  // namespace saol::codegen
