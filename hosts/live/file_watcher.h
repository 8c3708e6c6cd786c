#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <tuple>

namespace saol::live {

/// Notices when files are saved. It looks at them by name, so it also follows an editor that writes a new
/// file and renames it, a link, and a network folder.
class FileWatcher {
 public:
  /// A file that is watched already keeps the changes that have not been reported.
  void add(std::span<const std::string> paths);

  /// True once for each round of changes, when all files are as they were at the call before.
  bool poll();

 private:
  /// Inode, size and time of change; nothing for a missing file.
  using Stamp = std::optional<std::tuple<uint64_t, int64_t, int64_t, int64_t>>;
  static Stamp stampOf(const std::string& path);

  std::map<std::string, Stamp> files_;
  bool changed_ = false;
};

}  // namespace saol::live
