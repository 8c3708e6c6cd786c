#pragma once

#include <optional>
#include <string>

namespace llvm {
class Module;
}

namespace saol::codegen {

/// The cache's place for the object code of one module. Its key is the module itself, with its target
/// attributes, so nothing that affects the code can be left out. Failures are silent: the cost is a
/// compilation.
class CacheEntry {
 public:
  CacheEntry(std::string folder, const llvm::Module& module, bool optimised);

  /// Nothing where the entry is missing or damaged.
  std::optional<std::string> load() const;
  /// Safe while other processes use the folder. Removes the least recently used entries beyond its limit.
  void store(const std::string& object) const;

 private:
  std::string checksumOf(const std::string& object) const;

  std::string folder_;
  std::string key_;
  std::string path_;
};

}  // namespace saol::codegen
