#include "support/output_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <filesystem>
#include <utility>

#include "support/diagnostics.h"

namespace saol {
namespace {

constexpr mode_t kNewFileMode = 0666;

std::string procPath(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

/// The output goes where a link points, also where nothing is there yet.
std::string followLinks(std::filesystem::path path) {
  constexpr int kMaxLinks = 40;
  std::error_code error;
  for (int depth = 0; depth < kMaxLinks && std::filesystem::is_symlink(path, error); ++depth)
    path = path.parent_path() / std::filesystem::read_symlink(path, error);
  return path;
}

}  // namespace

bool isStandardOutput(const std::string& path) { return path == "-" || path == "/dev/stdout"; }

OutputFile::OutputFile(const std::string& path) : name_(path == "-" ? "<stdout>" : path) {
  struct stat old{};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (isStandardOutput(path)) {
    descriptor_ = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  } else if (exists && !S_ISREG(old.st_mode)) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    // Renaming would get round the old file's write protection.
    if (exists ? access(path.c_str(), W_OK) != 0 : errno != ENOENT) fail(errno);
    target_ = followLinks(path);
    openBeside();
    if (descriptor_ >= 0 && exists) fchmod(descriptor_, old.st_mode & ACCESSPERMS);
  }
  if (descriptor_ < 0) fail(errno);
  isSeekable_ = lseek(descriptor_, 0, SEEK_CUR) == 0 && (fcntl(descriptor_, F_GETFL) & O_APPEND) == 0;
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

/// A file without a name leaves nothing behind if the process is killed, but not every file system has them.
void OutputFile::openBeside() {
  const std::filesystem::path folder = std::filesystem::path(target_).parent_path() / ".";
  descriptor_ = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, kNewFileMode);
  if (descriptor_ >= 0 && access(procPath(descriptor_).c_str(), F_OK) == 0) return;
  if (descriptor_ >= 0) close(descriptor_);
  const std::string name = freshName();
  descriptor_ = open(name.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, kNewFileMode);
  if (descriptor_ >= 0) temporary_ = name;
}

std::string OutputFile::freshName() const {
  const auto now = std::chrono::steady_clock::now().time_since_epoch().count();
  return std::filesystem::path(target_).replace_filename(fmt::format(".saol-{}-{:x}.part", getpid(), now));
}

void OutputFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) fail(errno);
    if (count > 0) bytes.remove_prefix(count);
  }
}

void OutputFile::commit() {
  if (!target_.empty() && temporary_.empty()) {
    const std::string name = freshName();
    if (linkat(AT_FDCWD, procPath(descriptor_).c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0)
      fail(errno);
    temporary_ = name;
  }
  // A network file system may report a full disk only now.
  if (close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail(errno);
  if (!target_.empty() && rename(temporary_.c_str(), target_.c_str()) != 0) fail(errno);
  temporary_.clear();
}

void OutputFile::fail(int error) const {
  throw InputError(name_, "cannot write the file: " + std::generic_category().message(error));
}

void writeFile(const std::string& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace saol
