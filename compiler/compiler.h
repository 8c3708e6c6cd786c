#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <set>
#include "compiler/vectorise/report.h"
#include "runtime/abi/module.h"
#include "support/diagnostics.h"
#include "support/operation_counts.h"

namespace saol {

namespace sema {
struct Program;
}

/// Ways to look into the compiler, and to test it.
struct Inspection {
  /// Verifies the IR after each pass, and makes code that traps any access outside its object.
  bool checked = false;
  /// The name of a pass, or "all".
  std::string printAfter;
  /// How often each transform fired.
  bool printsStatistics = false;
  /// Takes what is printed.
  std::function<void(const std::string&)> print;
};

struct CompileOptions {
  bool optimise = true;
  /// The widest vector, in notes or frames: 1, 2, 4, 8 or 16. 0 takes the processor's.
  uint32_t lanes = 0;
  /// An LLVM processor name, or empty for the host.
  std::string cpu;
  /// Filter edges and the length of fracdelay's line as sfront has them.
  bool sfrontCompatible = false;
  /// Line tables for profilers and debuggers.
  bool lineTables = false;
  /// Where object code is kept for later runs; empty for nowhere.
  std::string cacheFolder;
  /// Makes slow code, for this process and one thread, that adds the operations of the program as written
  /// here.
  OperationCounts* counts = nullptr;
  /// How many instruments may be compiled at once.
  uint32_t threads = 1;
  /// Put before every symbol, so that code for several processors can share one object.
  std::string symbolPrefix;
  /// An estimate of the most notes that the score or MIDI sounds at once, by instrument. It only chooses
  /// lanes.
  std::optional<std::map<std::string, uint32_t>> polyphony;
  /// Where it is proved that events can start no other instruments. One that is not listed, sent or started
  /// by another is then left out.
  std::optional<std::set<std::string>> playable;
  Inspection inspection;
};

/// What a profiler tells of a compilation.
struct CompileReport {
  std::chrono::duration<double> irTime{}, llvmTime{};
  std::vector<InstrumentReport> instruments;  ///< One for each of ModuleDescriptor::instruments.
  std::chrono::duration<double> checkTime{};  ///< Left to the caller of the front end.
};

/// The compiler's product: relocatable, position-independent ELF objects, and what they hold.
struct ObjectModule {
  ModuleDescriptor descriptor;
  std::vector<std::string> objects;
  CompileReport report;
};

/// Nothing where the program passes a limit, which is then reported.
std::optional<ObjectModule> compile(const sema::Program& program, const CompileOptions& options,
                                    Diagnostics& diagnostics);

enum class Listing { Ir, Llvm, Assembly };

/// The text of one stage of `compile`.
std::optional<std::string> list(Listing stage, const sema::Program& program, const CompileOptions& options,
                                Diagnostics& diagnostics);

/// Links the objects into this process; with `announce`, gdb and perf are told of them.
/// Throws std::runtime_error where they are damaged.
std::shared_ptr<const Module> load(ObjectModule module, bool announce = false);

}  // namespace saol
