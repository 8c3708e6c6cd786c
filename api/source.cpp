#include "api/source.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "api/recognition.h"
#include "formats/bitstream/containers/stream_file.h"
#include "support/diagnostics.h"

namespace saol {
namespace {

/// Enough to recognise every binary format.
constexpr size_t kHeadBytes = 256;
constexpr size_t kChunkBytes = size_t{1} << 16;
constexpr size_t kMaxBytes = size_t{1} << 30;

[[noreturn]] void failToRead(const std::string& name, int error) {
  throw InputError(name, "cannot read the file: " + std::generic_category().message(error));
}

/// A short stream may not fill a head until its sender has more to play.
bool isArrivingStream(const InputFile& file, Bytes head) {
  return !file.isRegular() && head.size() >= bitstream::kBytesThatTellRaw &&
         bitstream::recognise(head) == bitstream::FileKind::Raw;
}

}  // namespace

InputFile::InputFile(const std::string& path)
    : name_(path == "-" ? "<stdin>" : path),
      descriptor_(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                              : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) failToRead(name_, errno);
  struct stat status{};
  isRegular_ = path != "-" && fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
}

InputFile::~InputFile() { close(descriptor_); }

size_t InputFile::readSome(std::vector<uint8_t>& bytes, size_t most) {
  const size_t before = bytes.size();
  bytes.resize(before + most);
  const ssize_t count = read(descriptor_, bytes.data() + before, most);
  bytes.resize(before + (count > 0 ? count : 0));
  if (count < 0) failToRead(name_, errno);
  return count;
}

void InputFile::readRest(std::vector<uint8_t>& bytes) {
  struct stat status{};
  const size_t expected = isRegular_ && fstat(descriptor_, &status) == 0 ? status.st_size : 0;
  if (expected < kMaxBytes) {
    bytes.reserve(expected + kChunkBytes);
    while (bytes.size() + kChunkBytes <= kMaxBytes) {
      if (readSome(bytes, kChunkBytes) == 0) return;
    }
  }
  throw InputError(name_, fmt::format("the file is over the size limit of {} MiB", kMaxBytes >> 20));
}

Source readSource(const std::string& path) {
  const auto file = std::make_shared<InputFile>(path);
  Source source{.name = file->name()};
  bool atEnd = false;
  while (!atEnd && source.bytes.size() < kHeadBytes && !isArrivingStream(*file, source.bytes))
    atEnd = file->readSome(source.bytes, kHeadBytes - source.bytes.size()) == 0;

  const std::optional<SourceKind> binary = recogniseBinary(source.bytes, source.name);
  if (binary == SourceKind::CompiledOrchestra || (binary == SourceKind::Bank && file->isRegular())) {
    source.bytes.clear();
  } else if (!atEnd && isArrivingStream(*file, source.bytes)) {
    source.rest = file;
  } else if (!atEnd) {
    file->readRest(source.bytes);
  }
  source.kind = binary ? *binary : recogniseText(source.bytes, source.name);
  return source;
}

Source readWholeSource(const std::string& path) {
  Source source = readSource(path);
  if (source.rest) source.rest->readRest(source.bytes);
  source.rest.reset();
  return source;
}

Source memorySource(std::string name, std::vector<uint8_t> bytes, std::optional<SourceKind> kind) {
  if (!kind) kind = recogniseBinary(bytes, name);
  if (!kind) kind = recogniseText(bytes, name);
  if (kind == SourceKind::CompiledOrchestra)
    throw InputError(name, "native code is loaded only from an ordinary file whose name ends in .so");
  // With no bytes, a bank would be looked for under its name.
  if (kind == SourceKind::Bank && bytes.empty()) throw InputError(name, "the bank is empty");
  return {std::move(name), *kind, std::move(bytes)};
}

}  // namespace saol
