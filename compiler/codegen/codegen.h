#pragma once

// The only view of LLVM that the rest of the project has.

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "compiler/ir/ir.h"

namespace saol::codegen {

struct Processor {
  std::string name;                   ///< What the code is tuned for.
  std::vector<std::string> features;  ///< Of optionalFeatures().
  uint32_t lanes = 1;                 ///< How many floats a vector holds.
};

/// Empty and "native" are the host. Throws std::invalid_argument for an unknown name.
Processor describeProcessor(const std::string& cpu);

/// Processors that between them suit every machine of this architecture, the most demanding first.
std::vector<std::string> portableProcessors();

struct Settings {
  std::string cpu;
  bool optimise = true;
  bool lineTables = false;
  bool checked = false;     ///< Every access traps if it is outside its object.
  std::string cacheFolder;  ///< Empty for no cache.
};

enum class Product { LlvmIr, Assembly, Object };

/// Translates some units of a prepared orchestra as one module. The LLVM IR is that before optimisation, with
/// every opcode still a function of its own. Thread: any number at once.
std::string generate(Product product, const ir::Orchestra& orchestra, std::span<const size_t> units,
                     const SourceManager& sources, const Settings& settings);

/// An object that holds nothing but `bytes`.
std::string generateData(std::span<const uint8_t> bytes, const std::string& symbol,
                         const std::string& section);

/// Links objects into this process, and gives the means to find their symbols. With `announce`, gdb and perf
/// are told of the code. Throws std::runtime_error where the objects are damaged.
std::function<void*(const std::string&)> link(const std::vector<std::string>& objects, bool announce);

/// Links objects into a shared object with the system's linker, and gives its bytes. Throws
/// std::runtime_error where there is no linker or it fails.
std::string linkShared(const std::vector<std::string>& objects);

}  // namespace saol::codegen
