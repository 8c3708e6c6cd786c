#pragma once

#include <cstdint>
#include <vector>

#include "compiler/codegen/link/code_map.h"
#include "runtime/abi/module.h"
#include "support/rate.h"

namespace saol::profile {

/// Where the pass functions of a module lie in memory.
class PassMap {
 public:
  struct Pass {
    uintptr_t begin = 0, end = 0;
    uint32_t instrument = 0;  ///< In ModuleDescriptor::instruments.
    Rate rate = Rate::Init;
  };

  /// `module` is null for General MIDI, and `code` also for a shared object.
  PassMap(const Module* module, const codegen::CodeMap* code);

  /// Null outside the passes. A signal handler may ask.
  const Pass* find(uintptr_t address) const noexcept;
  bool empty() const { return passes_.empty(); }

 private:
  std::vector<Pass> passes_;  ///< By address.
};

}  // namespace saol::profile
