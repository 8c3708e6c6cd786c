#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "runtime/abi/module.h"

namespace saol::codegen {

/// Leads from an address in loaded code back to the source, through the objects' line tables.
class CodeMap {
 public:
  /// A pass function or an opcode in it, and where execution stands in it.
  struct Frame {
    std::string name;
    SourcePlace place;  ///< Line 0 where the optimiser has merged several places.
  };

  /// `module` is `objects`, loaded.
  CodeMap(std::vector<std::string> objects, const Module& module);
  ~CodeMap();

  /// The length in bytes of the function that holds `address`, or 0.
  size_t functionSize(uintptr_t address) const;

  /// The pass function first, then each opcode that was called on the way. Empty outside the code.
  std::vector<Frame> framesAt(uintptr_t address) const;

 private:
  struct Object;
  struct Function {
    std::string name;
    uint64_t size, section, offset;
    const Object* object;
  };

  const std::pair<const uintptr_t, Function>* functionAt(uintptr_t address) const;

  std::vector<std::unique_ptr<Object>> objects_;
  std::map<uintptr_t, Function> functions_;
};

}  // namespace saol::codegen
