#pragma once

// The intermediate representation: each instrument as typed instructions in nested blocks, written for one
// note and one frame. Opcodes are expanded at their call sites. docs/ir.md describes the text form.

#include <array>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "compiler/ir/operations.h"
#include "compiler/ir/plan.h"
#include "runtime/abi/module.h"
#include "support/rate.h"
#include "support/source.h"

namespace saol::ir {

using RegionId = uint32_t;
using ScopeId = uint32_t;

/// The regions that an access may fall in.
using Memory = std::vector<RegionId>;

/// The reason that the index of an access is in range. analysis/bounds.h verifies it.
enum class Bounds : uint8_t {
  /// The way the index is computed, wherever that is done. Only such an access may be speculated.
  Checked,
  /// The conditions of the branches and loops around the access.
  Guarded,
  /// The index is the position that the ring's RingStep gave.
  Ring,
  /// An invariant of a core opcode's state. It holds only where the opcode's kernel put the access.
  Opcode,
};

/// Each loop budget starts anew in every pass and frame. So that it makes no difference which pass runs a
/// loop, slower code inside faster code has a budget of its own, numbered after these.
enum LoopBudget : uint32_t {
  kBudgetOfPass,
  /// For the copies that rate splitting makes of a faster pass's loops. They only have to end: the originals
  /// pay for their iterations.
  kBudgetOfAudioCopies,
  kBudgetOfControlCopies,
  kFixedBudgets
};

/// One instruction and the value that it gives. A value is visible after it in its block, and in blocks
/// nested there; a loop's body also sees its header. Anything else goes through a slot.
struct Instruction {
  Op op = Op::Constant;
  Type type = Type::Void;
  Rate rate = Rate::Init;           ///< Of a Once: how often its epoch changes.
  Bounds bounds = Bounds::Checked;  ///< Of an access.
  uint64_t immediate = 0;
  std::optional<uint32_t> fault;  ///< In ModuleDescriptor::faults.
  /// Only for an outermost instruction of the a-pass: a Bool of the prologue. Where it is false, the
  /// instruction does nothing and gives 0.
  std::optional<ValueId> predicate;
  std::vector<ValueId> operands;
  Memory reads, writes;
  Block first, second;
  SourceRange range;
  ScopeId scope = 0;

  SlotId slot() const { return static_cast<SlotId>(immediate); }
  /// Of an access.
  ValueId index() const { return operands[touchesSlot(op) ? 0 : 1]; }
  /// Of a table or buffer read: what is added to the index.
  int32_t offset() const { return static_cast<int32_t>(immediate); }
  bool readsPair() const {
    return op == Op::TableLookup || ((op == Op::TableRead || op == Op::BufferRead) && type == Type::Long);
  }
  bool spendsBudget() const { return op == Op::Spend || (op == Op::While && fault); }
  /// It has to run even if no value depends on it.
  bool isObservable() const {
    if (!spendsBudget()) return hasTrait(op, OpInfo::IsObservable);
    return immediate != kBudgetOfAudioCopies && immediate != kBudgetOfControlCopies;
  }
};

/// A variable or array.
struct Slot {
  std::string name;
  Type type = Type::Float;
  uint32_t length = 1;
  /// It keeps its value in the note's cells. Otherwise it is a temporary, written before it is read in every
  /// pass.
  bool isState = true;
  /// The scheduler sets it: when the note starts, or whenever a control line says so.
  bool isPfield = false;
  bool isControl = false;
  /// The opcode state that it is part of.
  std::optional<RegionId> owner;
  /// What it holds unless something has gone wrong, where that is known. Only costs may depend on it.
  std::optional<int32_t> likelyValue;
  /// Its first cell among those of its size, once the note is laid out.
  uint32_t cell = 0;

  bool isExternal() const { return isPfield || isControl; }
};

/// A set of addresses that no other region shares.
struct Region {
  std::string name;
  /// Other notes can see it.
  bool isShared = false;
  /// The scheduler or another note may change it between passes.
  bool changesOutside = false;
  /// It holds the buffers of one opcode state.
  bool isOpcodeState = false;
  /// Any pointer into it that is not null can be read at any time.
  bool isAlwaysReadable = false;
  /// Between its opcode's events, no access depends on a later access of an earlier frame. So each can be
  /// made for many frames before the next.
  bool isStreaming = false;
  /// Nothing changes it once it is made.
  bool isConstant = false;
  /// The global table that it belongs to.
  std::optional<uint32_t> table;
};

/// One expansion of an opcode. Scope 0 is the instrument.
struct Scope {
  std::string name;
  ScopeId parent = 0;
  SourceRange callSite;
  SourceRange definition;  ///< No file for a core opcode.
};

/// Advice for the author.
struct Remark {
  SourceRange range;
  std::string text;
};

/// The code of one InstrumentDescriptor.
struct Unit {
  std::string name;  ///< Empty for an instrument that is left out.
  SourceRange range;
  std::deque<Instruction> instructions;
  std::vector<Slot> slots;
  std::vector<Region> regions;
  std::vector<Scope> scopes;
  std::vector<std::vector<float>> data;
  /// For each output, the bus channels that it is added to.
  std::vector<std::vector<uint32_t>> ports;
  /// Reported when an output is not a number, or is `outputLimit` or more in size.
  uint32_t outputFault = 0;
  float outputLimit = 0;
  std::vector<SlotId> pfields, controls;
  uint32_t loopBudgets = kFixedBudgets;

  /// The most frames in one call of the a-pass.
  uint32_t frames = 1;
  /// An estimate of the most notes at once.
  uint32_t notes = 1;
  /// Some `instr` statement starts it, so the score does not tell how many notes it has.
  bool isStartedByNotes = false;
  /// Too much code for LLVM's optimisers, whose time grows faster than their input: it gets none, and no
  /// lanes.
  bool isHuge = false;
  /// The cells of a note, once it is laid out.
  uint32_t wideCells = 0, narrowCells = 0;

  Block init, control, audio;
  /// What the a-pass computes once per call, ahead of its frames.
  Block prologue;
  VectorPlan plan;
  std::vector<Remark> remarks;

  std::map<std::pair<Type, uint64_t>, ValueId> constants;

  Instruction& operator[](ValueId id) { return instructions[id]; }
  const Instruction& operator[](ValueId id) const { return instructions[id]; }
  Block& pass(Rate rate) { return rate == Rate::Init ? init : rate == Rate::Control ? control : audio; }
  const Block& pass(Rate rate) const {
    return rate == Rate::Init ? init : rate == Rate::Control ? control : audio;
  }
  /// Every outermost block, in the order in which they run.
  std::array<const Block*, 5> sections() const {
    return {&init, &control, &prologue, &plan.runStart, &audio};
  }
  /// Whether a core opcode's kernel wrote it, and not the author.
  bool isInKernel(const Instruction& instruction) const {
    return instruction.scope != 0 && scopes[instruction.scope].definition.file == 0;
  }
  GroupLayout layout() const { return {plan.noteLanes, wideCells, narrowCells}; }
};

inline constexpr std::array<Rate, 3> kPasses = {Rate::Init, Rate::Control, Rate::Audio};

struct Orchestra {
  ModuleDescriptor descriptor;
  /// One for each of the descriptor's instruments, and then its set-up.
  std::vector<Unit> units;

  InstrumentDescriptor& describe(size_t unit) {
    return unit < descriptor.instruments.size() ? descriptor.instruments[unit] : descriptor.setup;
  }
  const InstrumentDescriptor& describe(size_t unit) const {
    return unit < descriptor.instruments.size() ? descriptor.instruments[unit] : descriptor.setup;
  }
};

/// The program has passed the checker, but is more than the compiler takes.
struct LimitError : std::runtime_error {
  LimitError(SourceRange place, const std::string& text) : std::runtime_error(text), range(place) {}
  SourceRange range;
};

}  // namespace saol::ir
