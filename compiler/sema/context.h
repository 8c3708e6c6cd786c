#pragma once

// What the checks of all routines share.

#include <map>
#include <set>

#include <vector>

#include "compiler/sema/check.h"
#include "compiler/sema/scope.h"

namespace saol::sema {

/// The width of what has an error, or of the channels that an opcode sees when nothing calls it. It agrees
/// with every width, so that one fault gives one message.
inline constexpr uint32_t kAnyWidth = 0;

inline constexpr uint32_t kMaxArrayWidth = 1 << 20;
inline constexpr uint32_t kMaxBusWidth = 1024;

/// Numbers of buses in Program::buses.
inline constexpr uint32_t kOutputBus = 0;
inline constexpr uint32_t kInputBus = 1;

struct GlobalSymbol {
  bool isTable = false;
  uint32_t index = 0;  ///< In Program::tables or Program::globals.
};

struct InstrumentSymbol {
  const syntax::Definition* definition = nullptr;
  uint32_t entry = 0;  ///< In Program::instruments: the entry that is not a send.
};

struct OrchestraContext {
  const CheckOptions& options;
  Program& program;
  std::vector<InstrumentSymbol> instruments;  ///< In the order written.
  Scope<uint32_t> instrumentNames;
  Scope<const syntax::Definition*> opcodes;
  Scope<GlobalSymbol> globals;
  Scope<uint32_t> futureTables;
  Scope<uint32_t> buses;
  std::map<std::pair<std::string, FileId>, uint32_t> samples;
  std::set<const syntax::Definition*> calledOpcodes;
  size_t nodesChecked = 0;

  /// Nothing after an error.
  std::optional<uint32_t> findInstrument(const syntax::Name& name, Diagnostics& diagnostics) const;
  std::optional<uint32_t> findWritableBus(const syntax::Name& name, Diagnostics& diagnostics) const;
};

/// An `output`, or an `outbus` with its bus.
struct OutputUse {
  std::optional<uint32_t> bus;
  uint32_t width = 1;
  SourceRange range;
  bool fitsAnyBus = false;  ///< That of `sbsynth`.
};

/// One instrument with the opcodes that it calls, at one input and output width.
struct InstanceContext {
  struct Callee {
    const Routine* routine = nullptr;
    size_t height = 0;
  };

  OrchestraContext& orchestra;
  Diagnostics& diagnostics;
  uint32_t inputWidth = kAnyWidth;
  uint32_t outputWidth = kAnyWidth;
  bool hasPreset = true;
  bool takesOutputBus = false;

  std::vector<OutputUse> outputs;
  std::vector<std::unique_ptr<Routine>> routines;
  /// By definition and the rates of its `xsig` parameters and of the call.
  std::map<std::pair<const syntax::Definition*, std::vector<Rate>>, Callee> callees;
  std::set<const syntax::Definition*> callsInProgress;
  size_t depth = 0;
  size_t deepest = 0;

  /// The value of an array size (COR2 items 6 and 9); kAnyWidth after an error.
  uint32_t lengthOf(const syntax::Length& length) const;
};

}  // namespace saol::sema
