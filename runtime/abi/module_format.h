#pragma once

// A ModuleDescriptor as it is stored beside its object code, in the cache or a shared object.

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "runtime/abi/module.h"

namespace saol {

/// Raised for a change that an older reader must not ignore, in the descriptor or in runtime/abi/abi.h. A new
/// field that it may ignore needs no new version, and neither does a new service, which is checked apart.
inline constexpr uint32_t kModuleFormatVersion = 1;

std::vector<uint8_t> serializeModule(const ModuleDescriptor& module);

/// Throws an InputError that names `file` where the bytes are damaged, an index is out of range, or the
/// module needs a newer runtime. A field that the bytes lack has its default.
ModuleDescriptor deserializeModule(std::span<const uint8_t> bytes, const std::string& file);

}  // namespace saol
