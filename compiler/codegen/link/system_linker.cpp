#include <dlfcn.h>
#include <llvm/ADT/ScopeExit.h>
#include <llvm/ADT/SmallString.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Program.h>

#include <fstream>

#include "compiler/codegen/codegen.h"

namespace saol::codegen {
namespace {

namespace fs = llvm::sys::fs;

std::string findLinker() {
  for (const char* name : {"ld.lld", "ld", "ld.bfd", "ld.gold"}) {
    if (const llvm::ErrorOr<std::string> path = llvm::sys::findProgramByName(name)) return *path;
  }
  throw std::runtime_error("no linker was found; install the package 'binutils' or 'lld'");
}

/// The loaded library that has `symbol`, so that no development package is needed to link against it.
std::optional<std::string> libraryWith(const char* symbol) {
  Dl_info info{};
  const void* address = dlsym(RTLD_NEXT, symbol);
  return address && dladdr(address, &info) != 0 ? std::optional<std::string>(info.dli_fname) : std::nullopt;
}

std::string contentsOf(const std::string& path) {
  const auto file = llvm::MemoryBuffer::getFile(path);
  return file ? (*file)->getBuffer().str() : "";
}

}  // namespace

std::string linkShared(const std::vector<std::string>& objects) {
  const std::string linker = findLinker();
  llvm::SmallString<0> scratch;
  if (const std::error_code error = fs::createUniqueDirectory("saol", scratch)) {
    throw std::runtime_error("cannot make a temporary folder: " + error.message());
  }
  const std::string folder(scratch);
  const auto cleanUp = llvm::make_scope_exit([&] { std::ignore = fs::remove_directories(folder); });

  const std::string output = folder + "/orchestra.so";
  const std::string messages = folder + "/messages";
  std::vector<std::string> words{linker, "-shared", "--eh-frame-hdr", "-z", "noexecstack", "-z", "now",
                                 "-o",   output};
  for (const std::string& object : objects) {
    words.push_back(folder + "/" + std::to_string(words.size()) + ".o");
    std::ofstream file(words.back(), std::ios::binary);
    if (!(file << object << std::flush)) throw std::runtime_error("cannot write to " + folder);
  }
  for (const char* symbol : {"floorf", "memset"}) {
    if (const std::optional<std::string> library = libraryWith(symbol)) words.push_back(*library);
  }

  const std::vector<llvm::StringRef> arguments(words.begin(), words.end());
  const std::array<std::optional<llvm::StringRef>, 3> redirects{"", messages, messages};
  if (llvm::sys::ExecuteAndWait(linker, arguments, std::nullopt, redirects) != 0) {
    throw std::runtime_error(linker + " failed: " + contentsOf(messages));
  }
  return contentsOf(output);
}

}  // namespace saol::codegen
