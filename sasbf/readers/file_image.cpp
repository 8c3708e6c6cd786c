#include "sasbf/readers/file_image.h"

#include <sys/mman.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "support/diagnostics.h"
#include "support/riff.h"

namespace saol::sasbf {
namespace {

constexpr uint64_t kMaxRiffFileSize = (uint64_t{1} << 32) + 8;

[[noreturn]] void failToRead(const std::string& path) {
  throw InputError(path, "cannot read the bank: " + std::generic_category().message(errno));
}

/// Stops early in anything but a RIFF file, since a pipe or a device may never end.
std::vector<uint8_t> readAll(std::FILE* file, size_t expectedSize, const std::string& path) {
  constexpr size_t kStep = 1 << 16;
  std::vector<uint8_t> bytes;
  while (!std::feof(file) && bytes.size() < kMaxRiffFileSize) {
    const size_t had = bytes.size();
    bytes.resize(had + kStep);
    bytes.resize(had + std::fread(bytes.data() + had, 1, kStep, file));
    if (std::ferror(file)) failToRead(path);
    if (riffType(bytes).empty()) break;
    bytes.reserve(std::min<uint64_t>(expectedSize, kMaxRiffFileSize) + kStep);
  }
  return bytes;
}

}  // namespace

FileImage imageOf(std::vector<uint8_t> bytes) {
  const auto owner = std::make_shared<const std::vector<uint8_t>>(std::move(bytes));
  return {*owner, owner};
}

FileImage openImage(const std::string& path, bool resident) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  struct stat status{};
  if (!file || fstat(fileno(file.get()), &status) != 0) failToRead(path);
  const size_t size = S_ISREG(status.st_mode) ? status.st_size : 0;
  void* address = resident ? MAP_FAILED : mmap(nullptr, size, PROT_READ, MAP_PRIVATE, fileno(file.get()), 0);
  if (address == MAP_FAILED) return imageOf(readAll(file.get(), size, path));
  return {{static_cast<const uint8_t*>(address), size},
          std::shared_ptr<void>(address, [size](void* mapped) { munmap(mapped, size); })};
}

}  // namespace saol::sasbf
