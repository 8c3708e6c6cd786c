#pragma once

#include <concepts>
#include <functional>
#include <optional>
#include <type_traits>
#include <vector>

#include "compiler/ir/ir.h"
#include "runtime/abi/services.h"

namespace saol::ir {

class Builder;

using Body = std::function<void()>;

/// A value under construction. Its operators add instructions, and a literal takes the other side's type.
class Value {
 public:
  Value() = default;
  Value(Builder& builder, ValueId id) : builder_(&builder), id_(id) {}

  Builder& builder() const { return *builder_; }
  ValueId id() const { return id_; }
  Type type() const;
  /// Its number, where that is known now.
  std::optional<double> constant() const;

 private:
  Builder* builder_ = nullptr;
  ValueId id_ = 0;
};

/// A Value, or a literal that waits to be given a type.
class Operand {
 public:
  Operand(Value value) : value_(value) {}
  template <class Number>
    requires std::is_arithmetic_v<Number>
  Operand(Number literal) : literal_(static_cast<double>(literal)) {}

  const std::optional<Value>& value() const { return value_; }
  Value as(Builder& builder, Type type) const;

 private:
  std::optional<Value> value_;
  double literal_ = 0;
};

/// Some elements of a slot: a variable, or an array.
class Variable {
 public:
  Variable() = default;
  Variable(SlotId slot, Value first, uint32_t stride = 1) : slot_(slot), first_(first), stride_(stride) {}

  /// `index` is an Int that must be in range wherever the element is accessed.
  Variable operator[](Operand index) const;
  Value get() const;
  void set(Operand value) const;
  /// Adds to an integer and gives the sum.
  Value advance(Operand step) const;
  /// Moves the position of a ring of `length` points on by one, and gives it.
  Value stepRing(Value length) const;
  /// Adds 1, runs `event` if that has reached `limit`, and gives what the variable holds afterwards.
  Value tick(Operand limit, const Body& event) const;

  SlotId slot() const { return slot_; }
  Value index() const { return first_; }

 private:
  SlotId slot_ = 0;
  Value first_;
  uint32_t stride_ = 1;
};

/// An array of known size outside the note's cells.
struct Object {
  Value pointer;
  uint32_t size = 1;  ///< In elements of the type that is read or written.
  Memory memory;

  Value read(Type type, Operand index) const;
  void write(Operand index, Value value) const;
};

/// Appends instructions to a unit, folding constants as it goes.
class Builder {
 public:
  explicit Builder(Unit& unit) : unit_(unit) {}
  Builder(const Builder&) = delete;
  Builder& operator=(const Builder&) = delete;

  Unit& unit() const { return unit_; }

  /// Where in the source the next instructions come from.
  struct Position {
    SourceRange range;
    ScopeId scope = 0;
  };
  Position position() const { return position_; }
  void moveTo(Position position) { position_ = position; }

  /// What `body` adds, as a block of its own.
  Block collect(const Body& body);
  void splice(const Block& block);
  /// Adds `instruction` at the present position, or gives a value that is known to equal it.
  Value add(Instruction instruction);
  Value apply(Op op, Type type, const std::vector<Value>& operands);
  /// An operation that reads or writes `memory`.
  Value access(Op op, Type type, const std::vector<Value>& operands, const Memory& memory,
               int32_t immediate = 0);

  Value bits(Type type, uint64_t bits);
  Value constant(Type type, double number);
  Value number(float value) { return constant(Type::Float, value); }
  Value integer(int64_t value) { return bits(Type::Int, static_cast<uint32_t>(value)); }
  Value boolean(bool value) { return bits(Type::Bool, value); }
  /// The address of constant floats.
  Value data(std::vector<float> values);
  Value engine();

  SlotId addSlot(Slot slot);
  RegionId addRegion(Region region);
  /// A temporary, which must be set before it is read.
  Variable local(std::string name, Type type, uint32_t length = 1);

  Value call(Service service, Type result, const std::vector<Value>& arguments, const Memory& reads,
             const Memory& writes, std::optional<uint32_t> fault = std::nullopt);
  void fault(Value condition, uint32_t fault);

  void when(Value condition, const Body& body, const Body& otherwise = {});
  /// As `when`, for a condition that holds in few frames.
  void rarely(Value condition, const Body& body);
  /// What stops an author's loop that does not end.
  struct LoopLimit {
    uint32_t budget, fault;
  };
  void loop(const std::function<Value()>& condition, const Body& body,
            std::optional<LoopLimit> limit = std::nullopt);
  /// Calls `body` with the Ints from 0 up to `count`.
  void repeat(Operand count, const std::function<void(Value)>& body);
  /// Runs `body` the first time in each `epoch`, a nonzero Int that changes at `rate`. `flag` is an Int of
  /// the state.
  void once(Rate rate, Value epoch, const Variable& flag, Block body);

 private:
  void branch(Op op, Value condition, const Body& body, const Body& otherwise);

  Unit& unit_;
  Block block_;
  Position position_;
};

/// At least one of the two is a Value.
template <class A, class B>
concept Operands = (std::same_as<A, Value> || std::same_as<B, Value>) && std::convertible_to<A, Operand> &&
                   std::convertible_to<B, Operand>;

Value binary(Op op, const Operand& left, const Operand& right);

// clang-format off
template <class A, class B> requires Operands<A, B> Value operator+(A a, B b) { return binary(Op::Add, a, b); }
template <class A, class B> requires Operands<A, B> Value operator-(A a, B b) { return binary(Op::Subtract, a, b); }
template <class A, class B> requires Operands<A, B> Value operator*(A a, B b) { return binary(Op::Multiply, a, b); }
template <class A, class B> requires Operands<A, B> Value operator/(A a, B b) { return binary(Op::Divide, a, b); }
template <class A, class B> requires Operands<A, B> Value operator&(A a, B b) { return binary(Op::And, a, b); }
template <class A, class B> requires Operands<A, B> Value operator|(A a, B b) { return binary(Op::Or, a, b); }
template <class A, class B> requires Operands<A, B> Value operator^(A a, B b) { return binary(Op::Xor, a, b); }
template <class A, class B> requires Operands<A, B> Value operator==(A a, B b) { return binary(Op::Equal, a, b); }
template <class A, class B> requires Operands<A, B> Value operator!=(A a, B b) { return binary(Op::NotEqual, a, b); }
template <class A, class B> requires Operands<A, B> Value operator<(A a, B b) { return binary(Op::Less, a, b); }
template <class A, class B> requires Operands<A, B> Value operator>(A a, B b) { return binary(Op::Less, b, a); }
template <class A, class B> requires Operands<A, B> Value operator<=(A a, B b) { return binary(Op::LessOrEqual, a, b); }
template <class A, class B> requires Operands<A, B> Value operator>=(A a, B b) { return binary(Op::LessOrEqual, b, a); }
// clang-format on

inline Value operator<<(Value value, int count) { return binary(Op::ShiftLeft, value, count); }
/// Fills with zeros.
inline Value operator>>(Value value, int count) { return binary(Op::ShiftRight, value, count); }
Value operator-(Value value);
Value operator!(Value condition);

/// `0 <= index < count` for integers, in one comparison.
inline Value below(const Operand& index, const Operand& count) { return binary(Op::Below, index, count); }
/// Two literals are taken as Floats.
Value select(Value condition, const Operand& whenTrue, const Operand& whenFalse);
/// These three give a bound where `value` is NaN: `clamp` the lower one.
Value min(Value value, const Operand& bound);
Value max(Value value, const Operand& bound);
Value clamp(Value value, const Operand& low, const Operand& high);

Value abs(Value value);
Value sqrt(Value value);
Value floor(Value value);
inline Value ceiling(Value value) { return -floor(-value); }
Value truncate(Value value);
/// Halves go to even.
Value round(Value value);

/// A Float index as the nearest whole one (5.8.6.7.5).
Value roundHalfUp(Value index);

/// Whether `0 <= x < length`, for an Int or a Float and an Int length.
Value inRange(Value x, const Operand& length);
/// `x` as an Int where it is in range, and otherwise 0.
Value checkedIndex(Value x, const Operand& length);
/// The straight line from `left` to `right`.
Value interpolate(Value left, Value right, Value fraction);

Value convert(Type type, Value value);
inline Value toInt(Value value) { return convert(Type::Int, value); }
inline Value toFloat(Value value) { return convert(Type::Float, value); }
inline Value toDouble(Value value) { return convert(Type::Double, value); }
Value bitcast(Type type, Value value);
Value highWord(Value value);
Value lowWord(Value value);
Value offset(Value pointer, const Operand& bytes);

}  // namespace saol::ir
