#include "compiler/codegen/link/object_cache.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Bitcode/BitcodeWriter.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/Support/BLAKE3.h>
#include <llvm/Support/CachePruning.h>
#include <llvm/Support/Error.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/raw_ostream.h>
#include <unistd.h>

namespace saol::codegen {
namespace {

namespace fs = llvm::sys::fs;

constexpr uint64_t kMaxBytes = uint64_t{128} << 20;
constexpr uint64_t kMaxEntries = 2000;
/// LLVM's pruner touches no other files.
constexpr const char* kPrefix = "/llvmcache-";

std::string digestOf(std::initializer_list<llvm::StringRef> parts) {
  llvm::BLAKE3 hash;
  for (const llvm::StringRef part : parts) hash.update(part);
  return llvm::toHex(hash.final(), true);
}

/// Entries are run as native code, so nobody else may be able to plant one.
bool isPrivate(const std::string& folder) {
  fs::file_status status;
  return !fs::status(folder, status) && status.getUser() == geteuid() &&
         (status.permissions() & (fs::group_write | fs::others_write)) == 0;
}

}  // namespace

CacheEntry::CacheEntry(std::string folder, const llvm::Module& module, bool optimised)
    : folder_(std::move(folder)) {
  std::string bitcode;
  llvm::raw_string_ostream stream(bitcode);
  llvm::WriteBitcodeToFile(module, stream);
  key_ = digestOf({SAOL_VERSION " " LLVM_VERSION_STRING, optimised ? " optimised " : " plain ", bitcode});
  path_ = folder_ + kPrefix + key_;
}

std::string CacheEntry::checksumOf(const std::string& object) const { return digestOf({key_, object}); }

std::optional<std::string> CacheEntry::load() const {
  if (!isPrivate(folder_) || !fs::is_regular_file(path_)) return std::nullopt;
  const auto file = llvm::MemoryBuffer::getFile(path_, false, false, true);
  if (!file) return std::nullopt;
  const llvm::StringRef bytes = (*file)->getBuffer();
  std::string object = bytes.substr(key_.size()).str();
  return bytes.starts_with(checksumOf(object)) ? std::optional(std::move(object)) : std::nullopt;
}

void CacheEntry::store(const std::string& object) const {
  if (fs::create_directories(folder_, true, fs::owner_all) || !isPrivate(folder_)) return;
  int descriptor = -1;
  llvm::SmallString<0> partial;
  if (fs::createUniqueFile(path_ + ".%%%%%%%%", descriptor, partial, fs::OF_None,
                           fs::owner_read | fs::owner_write))
    return;
  llvm::raw_fd_ostream stream(descriptor, true);
  stream << checksumOf(object) << object;
  stream.close();
  if (stream.has_error() || fs::rename(partial, path_)) std::ignore = fs::remove(partial);
  stream.clear_error();

  llvm::CachePruningPolicy policy;
  policy.Interval = std::chrono::seconds(0);
  policy.Expiration = std::chrono::seconds(0);
  policy.MaxSizePercentageOfAvailableSpace = 0;
  policy.MaxSizeBytes = kMaxBytes;
  policy.MaxSizeFiles = kMaxEntries;
  llvm::pruneCache(folder_, policy);
}

}  // namespace saol::codegen
