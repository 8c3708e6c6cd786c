#pragma once

// The only view of LLVM that the rest of the project has.

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "compiler/ir/ir.h"

namespace saol::codegen {

struct Settings {
  std::string cpu;  ///< Empty for the host.
  bool optimise = true;
  bool lineTables = false;
};

/// How many floats a vector of the processor holds. Throws std::invalid_argument for an unknown name.
uint32_t nativeLanes(const std::string& cpu);

enum class Product { LlvmIr, Assembly, Object };

/// Translates some units of a prepared orchestra as one module. The LLVM IR is that before optimisation, with
/// every opcode still a function of its own. Thread: any number at once.
std::string generate(Product product, const ir::Orchestra& orchestra, std::span<const size_t> units,
                     const SourceManager& sources, const Settings& settings);

/// Links objects into this process. Throws std::runtime_error where they are damaged.
std::function<void*(const std::string&)> link(const std::vector<std::string>& objects);

}  // namespace saol::codegen
