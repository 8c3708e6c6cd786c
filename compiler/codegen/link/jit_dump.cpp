// The format is that of jitdump-specification.txt in perf's documentation.

#include "compiler/codegen/link/jit_dump.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <llvm/DebugInfo/DWARF/DWARFContext.h>
#include <llvm/ExecutionEngine/JITEventListener.h>
#include <llvm/Object/ELFObjectFile.h>
#include <sys/mman.h>
#include <unistd.h>

#include <chrono>
#include <filesystem>
#include <mutex>

namespace saol::codegen {
namespace {

constexpr uint32_t kMagic = 0x4A695444, kVersion = 1, kHeaderBytes = 40, kRecordHeaderBytes = 16;
enum class Record : uint32_t { CodeLoad = 0, DebugInfo = 2 };

/// One after the other, in this machine's byte order.
template <class... Fields>
std::string pack(Fields... fields) {
  return (std::string(reinterpret_cast<const char*>(&fields), sizeof fields) + ...);
}

/// By the clock of `perf record -k 1`.
uint64_t now() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// In a folder of its own, since perf puts an ELF file for each function beside it.
int createDump() {
  std::string folder = std::filesystem::temp_directory_path() / "saol-jit-XXXXXX";
  const int file = mkdtemp(folder.data()) ? open(fmt::format("{}/jit-{}.dump", folder, getpid()).c_str(),
                                                 O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0600)
                                          : -1;
  if (file < 0)
    throw std::system_error(errno, std::generic_category(), "cannot make perf's file in " + folder);
  // perf learns of the file by seeing it mapped as code.
  std::ignore = mmap(nullptr, kHeaderBytes, PROT_READ | PROT_EXEC, MAP_PRIVATE, file, 0);
  return file;
}

class JitDumpWriter final : public llvm::JITEventListener {
 public:
  void notifyObjectLoaded(ObjectKey, const llvm::object::ObjectFile& object,
                          const llvm::RuntimeDyld::LoadedObjectInfo& loaded) override {
    const std::scoped_lock lock(mutex_);
    const auto placed = loaded.getObjectForDebug(object);
    const auto& elf = llvm::cast<llvm::object::ELFObjectFileBase>(*placed.getBinary());
    if (out_.tell() == 0)
      out_ << pack(kMagic, kVersion, kHeaderBytes, uint32_t{elf.getEMachine()}, 0U, getpid(), now(),
                   uint64_t{0});

    const std::unique_ptr<llvm::DWARFContext> dwarf = llvm::DWARFContext::create(elf);
    for (const llvm::object::ELFSymbolRef symbol : elf.symbols()) {
      if (symbol.getELFType() != llvm::ELF::STT_FUNC) continue;
      const uint64_t address = llvm::cantFail(symbol.getAddress());
      writeLines(*dwarf, {address, llvm::cantFail(symbol.getSection())->getIndex()}, symbol.getSize());
      writeCode(llvm::cantFail(symbol.getName()).str(), address, symbol.getSize());
    }
    out_.clear_error();  // A full disk costs perf its names, and the performance nothing.
  }

 private:
  void writeLines(llvm::DWARFContext& dwarf, llvm::object::SectionedAddress start, uint64_t size) {
    llvm::DILineInfoTable rows = dwarf.getLineInfoForAddressRange(
        start, size, {llvm::DILineInfoSpecifier::FileLineInfoKind::RelativeFilePath});
    llvm::erase_if(rows, [](const auto& row) { return row.second.Line == 0; });
    if (rows.empty()) return;
    rows.push_back({start.Address + size, rows.back().second});  // The last row only ends the one before it.
    std::string body = pack(start.Address, uint64_t{rows.size()});
    for (const auto& [address, place] : rows) body += pack(address, place.Line, 0U) + place.FileName + '\0';
    write(Record::DebugInfo, body);
  }

  void writeCode(const std::string& name, uint64_t address, uint64_t size) {
    const auto* code = reinterpret_cast<const char*>(address);  // NOLINT(performance-no-int-to-ptr)
    write(Record::CodeLoad, pack(getpid(), gettid(), address, address, size, ++functions_) + name + '\0' +
                                std::string(code, size));
  }

  void write(Record kind, const std::string& body) {
    out_ << pack(kind, static_cast<uint32_t>(kRecordHeaderBytes + body.size()), now()) << body;
  }

  std::mutex mutex_;
  llvm::raw_fd_ostream out_{createDump(), /*shouldClose=*/true, /*unbuffered=*/true};
  uint64_t functions_ = 0;
};

}  // namespace

llvm::JITEventListener& jitDumpWriter() {
  static JitDumpWriter writer;
  return writer;
}

}  // namespace saol::codegen
