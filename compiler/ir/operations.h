#pragma once

// The IR's types and operations, and one table of what the printer, the parser, the verifier and the passes
// need to know about each operation.

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace saol::ir {

/// Int has 32 bits and Long 64. Both wrap, and compare and convert as signed.
enum class Type : uint8_t { Void, Bool, Int, Long, Float, Double, Pointer };

constexpr uint32_t bytesOf(Type type) {
  return type == Type::Long || type == Type::Double || type == Type::Pointer ? 8 : 4;
}
constexpr bool isReal(Type type) { return type == Type::Float || type == Type::Double; }

/// The brackets give the operands.
enum class Op : uint8_t {
  // Constants. They stand in no block.
  Constant,  ///< `immediate` holds the bits.
  Data,      ///< The address of Unit::data[immediate].
  Engine,    ///< The address of the Engine.

  // Functions of their operands alone, defined for all values. Denormals count as zero.
  Add,
  Subtract,
  Multiply,
  Divide,
  Negate,
  Abs,
  Sqrt,
  Floor,
  Truncate,
  Round,        ///< Halves go to even.
  RoundHalfUp,  ///< As an index is rounded (5.8.6.7.5).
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
  Offset,         ///< (pointer, bytes)
  InRange,        ///< (x, length): whether 0 <= x < length.
  Index,          ///< (x, length): x as an Int where it is in range, and otherwise 0.
  CycleIndex,     ///< (phase, length): the point that a phase has reached. 2^64 is one cycle.
  CycleFraction,  ///< (phase, length): how far past that point it is.
  /// (left, right, fraction): linear. It does not overflow, and at 0 it does not depend on `right`.
  Interpolate,

  // Slots. `immediate` is the slot, and the first operand the index of an element.
  Load,
  Store,     ///< (index, value)
  Advance,   ///< (index, step): adds to an integer and gives the sum.
  Exchange,  ///< (index, value): a Store that gives what the element held.
  RingStep,  ///< (index, length): moves a ring buffer's position on by one, wraps it, and gives it.

  // Objects of `immediate` elements, such as the Engine or a global array.
  Read,   ///< (pointer, index)
  Write,  ///< (pointer, index, value)

  // The points of a table. A read as a Long gives two neighbouring floats, the first in the low word.
  TableRead,    ///< (points, index, length): at `index + immediate`, which the guard points allow for.
  TableLookup,  ///< (points, index, length, fraction): Interpolate between that point and the next.
  TableWrite,   ///< (points, index, length, value): also updates the guard points.

  // The buffers of core opcodes.
  BufferCapacity,  ///< (buffer)
  BufferRead,      ///< (buffer, index): a Float or a pair, at `index + immediate`.
  BufferWrite,     ///< (buffer, index, value)
  RingRead,        ///< (buffer, position)
  RingWrite,       ///< (buffer, position, value)

  // The note and the performance.
  Field,   ///< NoteField `immediate`, or for a pointer that NotePointer.
  Input,   ///< This frame of bus channel `immediate`.
  Output,  ///< (value): adds to this frame of Unit::ports[immediate].
  Call,    ///< Of Service `immediate`.
  Fault,   ///< (condition): reports a run-time error.
  Spend,   ///< (iterations): charges loop budget `immediate` for loops that have been unrolled.

  // Control.
  If,      ///< (condition): `first`, or else `second`.
  Rarely,  ///< (condition): `first`, which seldom runs.
  /// (condition): `first` is the header, which computes it, and `second` the body. A loop with a `fault` is
  /// an author's: each iteration is charged to loop budget `immediate`, and the note stops when that runs
  /// out.
  While,
  /// (index, epoch): runs `first` if slot `immediate` does not hold the epoch yet, and then stores it.
  Once,
  /// (index, limit): adds 1 to slot `immediate`, runs `first` if that has reached the limit, and gives what
  /// the slot holds afterwards.
  Timer,
};

using TypeSet = uint8_t;

constexpr TypeSet setOf(auto... types) { return ((1 << static_cast<int>(types)) | ...); }

struct OpInfo {
  enum Trait : uint16_t {
    IsConstant = 1 << 0,
    IsPure = 1 << 1,
    ReadsSlot = 1 << 2,
    WritesSlot = 1 << 3,
    ReadsMemory = 1 << 4,
    WritesMemory = 1 << 5,
    IndexesMemory = 1 << 6,  ///< The second operand is an index.
    HasBlocks = 1 << 7,
    IsCold = 1 << 8,  ///< Its block seldom runs.
    IsObservable = 1 << 9,
  };

  Op op;
  std::string_view name;
  /// A letter for the result's type, a colon, and a letter for each operand's: a type's initial, S for the
  /// slot's type, or T for one of `types`, the same throughout. ? is any type, and * any further operands.
  std::string_view signature;
  TypeSet types;
  uint16_t traits;
  /// What the text form calls `immediate`, unless that is a slot or unused.
  std::string_view immediate{};
};

inline constexpr auto kOperations = [] {
  using enum Op;
  using enum OpInfo::Trait;
  constexpr TypeSet kIntegers = setOf(Type::Int, Type::Long);
  constexpr TypeSet kReals = setOf(Type::Float, Type::Double);
  constexpr TypeSet kNumbers = kIntegers | kReals;
  constexpr TypeSet kBits = kIntegers | setOf(Type::Bool);
  constexpr TypeSet kAll = kNumbers | setOf(Type::Bool, Type::Pointer);
  constexpr TypeSet kIndexes = setOf(Type::Int, Type::Float);
  constexpr TypeSet kPoints = setOf(Type::Float, Type::Long);
  constexpr uint16_t kUpdates = ReadsSlot | WritesSlot;
  constexpr uint16_t kReads = ReadsMemory | IndexesMemory;
  constexpr uint16_t kWrites = WritesMemory | IndexesMemory | IsObservable;
  return std::to_array<OpInfo>({
      {Constant, "constant", "T:", kAll, IsConstant | IsPure},
      {Data, "data", "P:", 0, IsConstant | IsPure},
      {Engine, "engine", "P:", 0, IsConstant | IsPure},
      {Add, "add", "T:TT", kNumbers, IsPure},
      {Subtract, "subtract", "T:TT", kNumbers, IsPure},
      {Multiply, "multiply", "T:TT", kNumbers, IsPure},
      {Divide, "divide", "T:TT", kReals, IsPure},
      {Negate, "negate", "T:T", kNumbers, IsPure},
      {Abs, "abs", "T:T", kNumbers, IsPure},
      {Sqrt, "sqrt", "T:T", kReals, IsPure},
      {Floor, "floor", "T:T", kReals, IsPure},
      {Truncate, "truncate", "T:T", kReals, IsPure},
      {Round, "round", "T:T", kReals, IsPure},
      {RoundHalfUp, "round_half_up", "F:F", 0, IsPure},
      {And, "and", "T:TT", kBits, IsPure},
      {Or, "or", "T:TT", kBits, IsPure},
      {Xor, "xor", "T:TT", kBits, IsPure},
      {ShiftLeft, "shift_left", "T:TT", kIntegers, IsPure},
      {ShiftRight, "shift_right", "T:TT", kIntegers, IsPure},
      {Equal, "equal", "B:TT", kAll, IsPure},
      {NotEqual, "not_equal", "B:TT", kAll, IsPure},
      {Less, "less", "B:TT", kNumbers, IsPure},
      {LessOrEqual, "less_or_equal", "B:TT", kNumbers, IsPure},
      {Below, "below", "B:TT", kIntegers, IsPure},
      {Select, "select", "T:BTT", kAll, IsPure},
      {Convert, "convert", "T:?", kNumbers, IsPure},
      {Bitcast, "bitcast", "T:?", kNumbers, IsPure},
      {HighWord, "high_word", "I:L", 0, IsPure},
      {LowWord, "low_word", "I:L", 0, IsPure},
      {Offset, "offset", "P:PI", 0, IsPure},
      {InRange, "in_range", "B:TI", kIndexes, IsPure},
      {Index, "index", "I:TI", kIndexes, IsPure},
      {CycleIndex, "cycle_index", "I:LI", 0, IsPure},
      {CycleFraction, "cycle_fraction", "F:LI", 0, IsPure},
      {Interpolate, "interpolate", "F:FFF", 0, IsPure},
      {Load, "load", "S:I", kAll, ReadsSlot},
      {Store, "store", "V:IS", kAll, WritesSlot},
      {Advance, "advance", "S:IS", kIntegers, kUpdates},
      {Exchange, "exchange", "S:IS", kAll, kUpdates},
      {RingStep, "ring_step", "S:II", setOf(Type::Int), kUpdates},
      {Read, "read", "T:PI", kAll, kReads, "size"},
      {Write, "write", "V:PIT", kAll, kWrites, "size"},
      {TableRead, "table_read", "T:PII", kPoints, kReads, "offset"},
      {TableLookup, "table_lookup", "F:PIIF", 0, kReads},
      {TableWrite, "table_write", "V:PIIF", 0, kWrites},
      {BufferCapacity, "buffer_capacity", "I:P", 0, ReadsMemory},
      {BufferRead, "buffer_read", "T:PI", kPoints, kReads, "offset"},
      {BufferWrite, "buffer_write", "V:PIF", 0, kWrites},
      {RingRead, "ring_read", "F:PI", 0, kReads},
      {RingWrite, "ring_write", "V:PIF", 0, kWrites},
      {Field, "field", "T:", kIndexes | setOf(Type::Pointer), ReadsMemory, "number"},
      {Input, "input", "F:", 0, 0, "channel"},
      {Output, "output", "V:F", 0, IsObservable, "port"},
      {Call, "call", "?:*", 0, IsObservable, "service"},
      {Fault, "fault", "V:B", 0, IsObservable},
      {Spend, "spend", "V:I", 0, IsObservable, "budget"},
      {If, "if", "V:B", 0, HasBlocks},
      {Rarely, "rarely", "V:B", 0, HasBlocks | IsCold},
      {While, "loop", "V:B", 0, HasBlocks, "budget"},
      {Once, "once", "V:IS", setOf(Type::Int), kUpdates | HasBlocks | IsCold},
      {Timer, "timer", "S:II", setOf(Type::Int), kUpdates | HasBlocks | IsCold},
  });
}();

static_assert(
    [] {
      for (size_t index = 0; index < kOperations.size(); ++index) {
        if (static_cast<size_t>(kOperations[index].op) != index) return false;
      }
      return kOperations.back().op == Op::Timer;
    }(),
    "the table has a row for each operation, in their order");

constexpr const OpInfo& infoOf(Op op) { return kOperations[static_cast<size_t>(op)]; }
constexpr bool hasTrait(Op op, OpInfo::Trait trait) { return (infoOf(op).traits & trait) != 0; }

constexpr bool isConstant(Op op) { return hasTrait(op, OpInfo::IsConstant); }
constexpr bool isPure(Op op) { return hasTrait(op, OpInfo::IsPure); }
constexpr bool readsSlot(Op op) { return hasTrait(op, OpInfo::ReadsSlot); }
constexpr bool writesSlot(Op op) { return hasTrait(op, OpInfo::WritesSlot); }
constexpr bool touchesSlot(Op op) { return readsSlot(op) || writesSlot(op); }
constexpr bool readsMemory(Op op) { return hasTrait(op, OpInfo::ReadsMemory); }
constexpr bool writesMemory(Op op) { return hasTrait(op, OpInfo::WritesMemory); }
constexpr bool indexesMemory(Op op) { return hasTrait(op, OpInfo::IndexesMemory); }
constexpr bool hasBlocks(Op op) { return hasTrait(op, OpInfo::HasBlocks); }
constexpr bool isCold(Op op) { return hasTrait(op, OpInfo::IsCold); }

/// It has an index, and so Instruction::bounds.
constexpr bool isAccess(Op op) { return touchesSlot(op) || indexesMemory(op); }
constexpr bool accessesTable(Op op) { return op >= Op::TableRead && op <= Op::TableWrite; }
constexpr bool accessesBuffer(Op op) { return op == Op::BufferRead || op == Op::BufferWrite; }
constexpr bool accessesRing(Op op) { return op == Op::RingRead || op == Op::RingWrite; }
/// It adds a step to its slot and gives the new count.
constexpr bool counts(Op op) { return op == Op::Advance || op == Op::RingStep || op == Op::Timer; }
/// It gives a value and changes nothing.
constexpr bool onlyComputes(Op op) { return isPure(op) || op == Op::Load || readsMemory(op); }

}  // namespace saol::ir
