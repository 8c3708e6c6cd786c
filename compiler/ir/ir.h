#pragma once

// The intermediate representation: each instrument as typed instructions in nested blocks, written for one
// note and one frame. Opcodes are expanded at their call sites; lanes appear only in code generation.

#include <array>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "runtime/abi/module.h"
#include "support/rate.h"
#include "support/source.h"

namespace saol::ir {

using ValueId = uint32_t;
using SlotId = uint32_t;
using RegionId = uint32_t;
using ScopeId = uint32_t;

/// Int has 32 bits and Long 64. Both wrap, and compare and convert as signed.
enum class Type : uint8_t { Void, Bool, Int, Long, Float, Double, Pointer };

uint32_t bytesOf(Type type);

enum class Op : uint8_t {
  // Constants. They stand in no block.
  Constant,  ///< `immediate` holds the bits.
  Data,      ///< The address of Unit::data[immediate].
  Engine,    ///< The address of the Engine.

  // Functions of their operands alone, defined for all values.
  Add,
  Subtract,
  Multiply,
  Divide,  ///< Floating point only.
  Negate,
  Abs,
  Sqrt,
  Floor,
  Truncate,
  Round,  ///< Halves go to even.
  And,
  Or,
  Xor,
  ShiftLeft,
  ShiftRight,  ///< Fills with zeros.
  Equal,
  NotEqual,
  Less,
  LessOrEqual,
  Below,  ///< Unsigned less.
  Select,
  Convert,  ///< To an integer it truncates, and gives some value where there is no right one.
  Bitcast,
  HighWord,
  LowWord,
  WideMultiply,  ///< The unsigned product of the low words of two Longs.
  Offset,        ///< (pointer, bytes)

  // Slots. `immediate` is the slot, and the first operand an index that is in range wherever it is computed.
  Load,
  Store,
  Advance,   ///< Adds to an integer and gives the sum. Unlike Load and Store, it vectorises along time.
  Exchange,  ///< A Store that gives what the slot held. Only stages have it: along time it shifts a vector.

  // Memory outside the note's cells.
  Read,      ///< (pointer, index)
  ReadPair,  ///< (pointer, index): floats `index` and `index + 1` as the low and high word of a Long.
  Write,     ///< (pointer, index, value)
  Field,     ///< A NoteField, or for a pointer a NotePointer.
  Input,     ///< This frame of bus channel `immediate`.
  Output,    ///< Adds to this frame of Unit::ports[immediate].
  Call,      ///< Of Service `immediate`.
  Fault,     ///< (condition): reports a run-time error.

  // Control.
  If,     ///< (condition): `first`, or else `second`.
  While,  ///< (condition): `first` computes it, `second` is the body.
  Once,   ///< (index): runs `first` once per note or control period, by that element of slot `immediate`.
};

constexpr bool isConstant(Op op) { return op <= Op::Engine; }
constexpr bool isPure(Op op) { return op <= Op::Offset; }
constexpr bool readsSlot(Op op) {
  return op == Op::Load || op == Op::Advance || op == Op::Exchange || op == Op::Once;
}
constexpr bool writesSlot(Op op) {
  return op == Op::Store || op == Op::Advance || op == Op::Exchange || op == Op::Once;
}
constexpr bool touchesSlot(Op op) { return readsSlot(op) || writesSlot(op); }
constexpr bool readsMemory(Op op) { return op == Op::Read || op == Op::ReadPair || op == Op::Field; }
constexpr bool isControl(Op op) { return op >= Op::If; }

using Block = std::vector<ValueId>;

/// The regions that an access may fall in.
using Memory = std::vector<RegionId>;

/// One instruction and the value that it gives. A value is visible after it in its block, and in blocks
/// nested there; anything else goes through a slot.
struct Instruction {
  Op op = Op::Constant;
  Type type = Type::Void;
  Rate rate = Rate::Init;  ///< Of a Once.
  bool rare = false;       ///< An If that is seldom taken.
  bool settles = false;    ///< A rare If that can be taken only the first time that a pass reaches it.
  bool isEcho = false;     ///< A Write that repeats the one before it at a table's guard points.

  bool roundsIndex = false;  ///< The Floor of an index plus a half.
  bool mayDiverge = false;   ///< A While whose failure to end is behaviour: it stays even if it does nothing.
  bool checksIndex = false;  ///< A Select of an index, or of 0 where that is out of range.
  uint64_t immediate = 0;
  /// In ModuleDescriptor::faults. A While with one is stopped when it runs too long.
  std::optional<uint32_t> fault;
  /// Only in stages: a condition of the prologue. Where it is false, this does nothing and gives 0.
  std::optional<ValueId> guard;
  std::vector<ValueId> operands;
  Memory reads, writes;
  Block first, second;
  SourceRange range;
  ScopeId scope = 0;
};

/// A variable or array.
struct Slot {
  std::string name;
  Type type = Type::Float;
  uint32_t length = 1;
  /// It keeps its value in the note's cells. Otherwise it is written before it is read, in every frame.
  bool isState = true;
  /// The scheduler sets it: when the note starts, or whenever a control line says so.
  bool isPfield = false;
  bool isControl = false;
  /// The opcode state that it is part of.
  std::optional<RegionId> owner;
  /// What it holds unless something has gone wrong, where that is known. Only costs may depend on it.
  std::optional<double> usualValue;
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
  /// Its opcode gives the same result when each access is made for many frames before the next access, as
  /// long as no rare branch is taken.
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

/// Part of an a-pass that runs for a vector of frames before the next part does.
struct Stage {
  enum class Kind {
    Vector,
    Speculative,  ///< As a vector, unless a rare branch turns out to be taken: then as Serial.
    Serial,
  };
  Kind kind = Kind::Serial;
  Block body;
};

/// The frames of a block are cut into runs, so that rare events fall on the first frame of a run.
struct Runs {
  Block start;
  std::vector<ValueId> limits;  ///< Of `start`: the most frames that the run may have.
};

struct Remark {
  SourceRange range;
  std::string text;
};

/// The code of one InstrumentDescriptor.
struct Unit {
  std::string name;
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
  /// Some `instr` statement starts it, so the score does not tell how many notes it has.
  bool isStartedByNotes = false;
  /// Too much code for LLVM's optimisers, whose time grows faster than their input: it gets none, and no
  /// lanes.
  bool isHuge = false;
  /// Counts k-passes.
  SlotId cycle = 0;

  Block init, control, audio;
  /// What the a-pass computes once per call, ahead of its frames.
  Block audioPrologue;
  /// Where not empty, `audio` again, arranged to run `frameLanes` frames of one note at a time.
  std::vector<Stage> stages;
  Runs runs;
  uint32_t frameLanes = 1;
  /// For the turns of counted loops, in code that has no other lanes.
  uint32_t turnLanes = 1;
  /// Advice for the author.
  std::vector<Remark> remarks;

  std::map<std::pair<Type, uint64_t>, ValueId> constants;

  Instruction& operator[](ValueId id) { return instructions[id]; }
  const Instruction& operator[](ValueId id) const { return instructions[id]; }
  Block& pass(Rate rate) { return rate == Rate::Init ? init : rate == Rate::Control ? control : audio; }
  const Block& pass(Rate rate) const {
    return rate == Rate::Init ? init : rate == Rate::Control ? control : audio;
  }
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

/// Calls `visit(id)` for every instruction in `block`, at any depth, outer ones first.
template <class Visit>
void forEach(const Unit& unit, const Block& block, const Visit& visit) {
  for (const ValueId id : block) {
    visit(id);
    forEach(unit, unit[id].first, visit);
    forEach(unit, unit[id].second, visit);
  }
}

}  // namespace saol::ir
