#include "compiler/ir/builder.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "compiler/ir/fold.h"

namespace saol::ir {
namespace {

/// A kernel that mixes types is a fault of ours, and is best caught where it is written.
Value expect(Value value, Type type) {
  if (value.type() != type) throw std::logic_error("operands of different types in the IR");
  return value;
}

Value unary(Op op, Value value) { return value.builder().apply(op, value.type(), {value}); }

/// Whether an index is made of constants and checked indexes alone.
bool isSelfChecking(const Unit& unit, ValueId id) {
  const Instruction& index = unit[id];
  if (index.op != Op::Add && index.op != Op::Multiply)
    return index.op == Op::Constant || index.op == Op::Index || index.op == Op::CycleIndex;
  return isSelfChecking(unit, index.operands[0]) && isSelfChecking(unit, index.operands[1]);
}

/// The reason that an access claims when it is first written. The verifier holds it to that.
Bounds claimedBounds(const Unit& unit, const Instruction& access) {
  if (accessesRing(access.op)) return Bounds::Ring;
  if (accessesBuffer(access.op)) return Bounds::Opcode;
  // Even a checked index is outside a table of no points, and only a read may fall on the guard points.
  if (access.op == Op::TableWrite) return Bounds::Guarded;
  if (!accessesTable(access.op))
    return isSelfChecking(unit, access.index()) ? Bounds::Checked : Bounds::Guarded;
  const Op index = unit[access.index()].op;
  return index == Op::Index || index == Op::CycleIndex ? Bounds::Checked : Bounds::Opcode;
}

std::vector<ValueId> idsOf(const std::vector<Value>& values) {
  std::vector<ValueId> ids(values.size());
  std::ranges::transform(values, ids.begin(), &Value::id);
  return ids;
}

}  // namespace

Type Value::type() const { return builder_->unit()[id_].type; }

std::optional<double> Value::constant() const { return numberOf(builder_->unit()[id_]); }

Value Operand::as(Builder& builder, Type type) const {
  return value_ ? expect(*value_, type) : builder.constant(type, literal_);
}

Variable Variable::operator[](Operand index) const {
  return {slot_, first_ + index.as(first_.builder(), Type::Int) * stride_, stride_};
}

Value Variable::get() const {
  Builder& builder = first_.builder();
  return builder.add({.op = Op::Load,
                      .type = builder.unit().slots[slot_].type,
                      .immediate = slot_,
                      .operands = {first_.id()}});
}

void Variable::set(Operand value) const {
  Builder& builder = first_.builder();
  const Value stored = value.as(builder, builder.unit().slots[slot_].type);
  builder.add({.op = Op::Store, .immediate = slot_, .operands = {first_.id(), stored.id()}});
}

Value Variable::advance(Operand step) const {
  Builder& builder = first_.builder();
  const Type type = builder.unit().slots[slot_].type;
  return builder.add({.op = Op::Advance,
                      .type = type,
                      .immediate = slot_,
                      .operands = {first_.id(), step.as(builder, type).id()}});
}

Value Variable::stepRing(Value length) const {
  return first_.builder().add(
      {.op = Op::RingStep, .type = Type::Int, .immediate = slot_, .operands = {first_.id(), length.id()}});
}

Value Variable::tick(Operand limit, const Body& event) const {
  Builder& builder = first_.builder();
  return builder.add({.op = Op::Timer,
                      .type = Type::Int,
                      .immediate = slot_,
                      .operands = {first_.id(), limit.as(builder, Type::Int).id()},
                      .first = builder.collect(event)});
}

Value Object::read(Type type, Operand index) const {
  Builder& builder = pointer.builder();
  return builder.access(Op::Read, type, {pointer, index.as(builder, Type::Int)}, memory, size);
}

void Object::write(Operand index, Value value) const {
  Builder& builder = pointer.builder();
  builder.access(Op::Write, Type::Void, {pointer, index.as(builder, Type::Int), value}, memory, size);
}

Block Builder::collect(const Body& body) {
  Block outer = std::exchange(block_, {});
  if (body) body();
  return std::exchange(block_, std::move(outer));
}

void Builder::splice(const Block& block) { block_.insert(block_.end(), block.begin(), block.end()); }

Value Builder::add(Instruction instruction) {
  if (const std::optional<ValueId> known = fold(unit_, instruction)) return {*this, *known};
  const auto id = static_cast<ValueId>(unit_.instructions.size());
  if (isAccess(instruction.op)) instruction.bounds = claimedBounds(unit_, instruction);
  instruction.range = position_.range;
  instruction.scope = position_.scope;
  if (!isConstant(instruction.op)) block_.push_back(id);
  unit_.instructions.push_back(std::move(instruction));
  return {*this, id};
}

Value Builder::apply(Op op, Type type, const std::vector<Value>& operands) {
  return add({.op = op, .type = type, .operands = idsOf(operands)});
}

Value Builder::access(Op op, Type type, const std::vector<Value>& operands, const Memory& memory,
                      int32_t immediate) {
  Instruction access{
      .op = op, .type = type, .immediate = static_cast<uint64_t>(immediate), .operands = idsOf(operands)};
  (writesMemory(op) ? access.writes : access.reads) = memory;
  return add(std::move(access));
}

Value Builder::bits(Type type, uint64_t bits) { return {*this, internConstant(unit_, type, bits)}; }

Value Builder::constant(Type type, double number) { return bits(type, bitsOf(type, number)); }

Value Builder::data(std::vector<float> values) {
  const size_t index = std::ranges::find(unit_.data, values) - unit_.data.begin();
  if (index == unit_.data.size()) unit_.data.push_back(std::move(values));
  return add({.op = Op::Data, .type = Type::Pointer, .immediate = index});
}

Value Builder::engine() { return add({.op = Op::Engine, .type = Type::Pointer}); }

SlotId Builder::addSlot(Slot slot) {
  unit_.slots.push_back(std::move(slot));
  return static_cast<SlotId>(unit_.slots.size() - 1);
}

RegionId Builder::addRegion(Region region) {
  unit_.regions.push_back(std::move(region));
  return static_cast<RegionId>(unit_.regions.size() - 1);
}

Variable Builder::local(std::string name, Type type, uint32_t length) {
  return {addSlot({.name = std::move(name), .type = type, .length = length, .isState = false}), integer(0)};
}

Value Builder::call(Service service, Type result, const std::vector<Value>& arguments, const Memory& reads,
                    const Memory& writes, std::optional<uint32_t> fault) {
  return add({.op = Op::Call,
              .type = result,
              .immediate = static_cast<uint64_t>(service),
              .fault = fault,
              .operands = idsOf(arguments),
              .reads = reads,
              .writes = writes});
}

void Builder::fault(Value condition, uint32_t fault) {
  if (expect(condition, Type::Bool).constant() == 0.0) return;
  add({.op = Op::Fault, .fault = fault, .operands = {condition.id()}});
}

void Builder::when(Value condition, const Body& body, const Body& otherwise) {
  branch(Op::If, condition, body, otherwise);
}

void Builder::rarely(Value condition, const Body& body) { branch(Op::Rarely, condition, body, {}); }

void Builder::branch(Op op, Value condition, const Body& body, const Body& otherwise) {
  if (const std::optional<double> known = expect(condition, Type::Bool).constant()) {
    return splice(collect(*known != 0 ? body : otherwise));
  }
  Instruction branch{.op = op, .operands = {condition.id()}};
  const Position position = position_;
  branch.first = collect(body);
  branch.second = collect(otherwise);
  position_ = position;
  if (!branch.first.empty() || !branch.second.empty()) add(std::move(branch));
}

void Builder::loop(const std::function<Value()>& condition, const Body& body,
                   std::optional<LoopLimit> limit) {
  Instruction loop{.op = Op::While};
  if (limit) {
    loop.immediate = limit->budget;
    loop.fault = limit->fault;
  }
  const Position position = position_;
  loop.first = collect([&] { loop.operands = {expect(condition(), Type::Bool).id()}; });
  loop.second = collect(body);
  position_ = position;
  add(std::move(loop));
}

void Builder::repeat(Operand count, const std::function<void(Value)>& body) {
  const Value end = count.as(*this, Type::Int);
  const Variable counter = local("counter", Type::Int);
  counter.set(0);
  loop([&] { return counter.get() < end; },
       [&] {
         const Value index = counter.get();
         body(index);
         counter.set(index + 1);
       });
}

void Builder::once(Rate rate, Value epoch, const Variable& flag, Block body) {
  add({.op = Op::Once,
       .rate = rate,
       .immediate = flag.slot(),
       .operands = {flag.index().id(), epoch.id()},
       .first = std::move(body)});
}

Value binary(Op op, const Operand& left, const Operand& right) {
  const Value typed = left.value() ? *left.value() : *right.value();
  Builder& builder = typed.builder();
  const Type type = typed.type();
  const bool compares = infoOf(op).signature.front() == 'B';
  return builder.apply(op, compares ? Type::Bool : type, {left.as(builder, type), right.as(builder, type)});
}

Value operator-(Value value) { return unary(Op::Negate, value); }
Value operator!(Value condition) { return expect(condition, Type::Bool) ^ 1; }

Value select(Value condition, const Operand& whenTrue, const Operand& whenFalse) {
  Builder& builder = condition.builder();
  const Type type = whenTrue.value()    ? whenTrue.value()->type()
                    : whenFalse.value() ? whenFalse.value()->type()
                                        : Type::Float;
  return builder.apply(
      Op::Select, type,
      {expect(condition, Type::Bool), whenTrue.as(builder, type), whenFalse.as(builder, type)});
}

Value min(Value value, const Operand& bound) { return select(binary(Op::Less, value, bound), value, bound); }
Value max(Value value, const Operand& bound) { return select(binary(Op::Less, bound, value), value, bound); }
Value clamp(Value value, const Operand& low, const Operand& high) { return min(max(value, low), high); }

Value abs(Value value) { return unary(Op::Abs, value); }
Value sqrt(Value value) { return unary(Op::Sqrt, value); }
Value floor(Value value) { return unary(Op::Floor, value); }
Value truncate(Value value) { return unary(Op::Truncate, value); }
Value round(Value value) { return unary(Op::Round, value); }
Value roundHalfUp(Value index) { return unary(Op::RoundHalfUp, index); }

Value inRange(Value x, const Operand& length) {
  return x.builder().apply(Op::InRange, Type::Bool, {x, length.as(x.builder(), Type::Int)});
}

Value checkedIndex(Value x, const Operand& length) {
  return x.builder().apply(Op::Index, Type::Int, {x, length.as(x.builder(), Type::Int)});
}

Value interpolate(Value left, Value right, Value fraction) {
  return left.builder().apply(Op::Interpolate, Type::Float, {left, right, fraction});
}

Value convert(Type type, Value value) {
  return value.type() == type ? value : value.builder().apply(Op::Convert, type, {value});
}

Value bitcast(Type type, Value value) { return value.builder().apply(Op::Bitcast, type, {value}); }
Value highWord(Value value) {
  return value.builder().apply(Op::HighWord, Type::Int, {expect(value, Type::Long)});
}
Value lowWord(Value value) {
  return value.builder().apply(Op::LowWord, Type::Int, {expect(value, Type::Long)});
}

Value offset(Value pointer, const Operand& bytes) {
  Builder& builder = pointer.builder();
  return builder.apply(Op::Offset, Type::Pointer,
                       {expect(pointer, Type::Pointer), bytes.as(builder, Type::Int)});
}

}  // namespace saol::ir
