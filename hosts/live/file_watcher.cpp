#include "hosts/live/file_watcher.h"

#include <sys/stat.h>

#include <utility>

namespace saol::live {

FileWatcher::Stamp FileWatcher::stampOf(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) return std::nullopt;
  return Stamp({status.st_ino, status.st_size, status.st_ctim.tv_sec, status.st_ctim.tv_nsec});
}

void FileWatcher::add(std::span<const std::string> paths) {
  for (const std::string& path : paths) files_.try_emplace(path, stampOf(path));
}

bool FileWatcher::poll() {
  bool settled = true;
  for (auto& [path, known] : files_) {
    const Stamp now = stampOf(path);
    if (std::exchange(known, now) == now) continue;
    settled = false;
    // A file that vanishes is about to be written anew; that will count.
    changed_ = changed_ || now.has_value();
  }
  return settled && std::exchange(changed_, false);
}

}  // namespace saol::live
