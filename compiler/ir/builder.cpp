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

}  // namespace

uint32_t bytesOf(Type type) {
  return type == Type::Long || type == Type::Double || type == Type::Pointer ? 8 : 4;
}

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

Block Builder::collect(const Body& body) {
  Block outer = std::exchange(block_, {});
  if (body) body();
  return std::exchange(block_, std::move(outer));
}

void Builder::splice(const Block& block) { block_.insert(block_.end(), block.begin(), block.end()); }

Value Builder::add(Instruction instruction) {
  if (const std::optional<ValueId> known = fold(unit_, instruction)) return {*this, *known};
  const auto id = static_cast<ValueId>(unit_.instructions.size());
  instruction.range = position_.range;
  instruction.scope = position_.scope;
  if (!isConstant(instruction.op)) block_.push_back(id);
  unit_.instructions.push_back(std::move(instruction));
  return {*this, id};
}

Value Builder::apply(Op op, Type type, const std::vector<Value>& operands) {
  Instruction instruction{.op = op, .type = type};
  for (const Value& operand : operands) instruction.operands.push_back(operand.id());
  return add(std::move(instruction));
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

Value Builder::read(Type type, Value pointer, Operand index, const Memory& memory) {
  const std::vector<ValueId> operands{expect(pointer, Type::Pointer).id(), index.as(*this, Type::Int).id()};
  return add({.op = Op::Read, .type = type, .operands = operands, .reads = memory});
}

std::pair<Value, Value> Builder::readPair(Value pointer, Operand index, const Memory& memory) {
  const std::vector<ValueId> operands{expect(pointer, Type::Pointer).id(), index.as(*this, Type::Int).id()};
  const Value pair = add({.op = Op::ReadPair, .type = Type::Long, .operands = operands, .reads = memory});
  return {bitcast(Type::Float, lowWord(pair)), bitcast(Type::Float, highWord(pair))};
}

void Builder::write(Value pointer, Operand index, Value value, const Memory& memory) {
  const std::vector<ValueId> operands{expect(pointer, Type::Pointer).id(), index.as(*this, Type::Int).id(),
                                      value.id()};
  add({.op = Op::Write, .operands = operands, .writes = memory});
}

void Builder::echo(Value pointer, Value index, Value value, const Memory& memory) {
  add({.op = Op::Write,
       .isEcho = true,
       .operands = {pointer.id(), index.id(), value.id()},
       .writes = memory});
}

Value Builder::call(Service service, Type result, const std::vector<Value>& arguments, const Memory& reads,
                    const Memory& writes, std::optional<uint32_t> fault) {
  Instruction call{.op = Op::Call,
                   .type = result,
                   .immediate = static_cast<uint64_t>(service),
                   .fault = fault,
                   .reads = reads,
                   .writes = writes};
  for (const Value& argument : arguments) call.operands.push_back(argument.id());
  return add(std::move(call));
}

void Builder::fault(Value condition, uint32_t fault) {
  if (expect(condition, Type::Bool).constant() == 0.0) return;
  add({.op = Op::Fault, .fault = fault, .operands = {condition.id()}});
}

void Builder::when(Value condition, const Body& body, const Body& otherwise) {
  branch(condition, body, otherwise, false);
}

void Builder::rarely(Value condition, const Body& body) { branch(condition, body, {}, true); }

void Builder::branch(Value condition, const Body& body, const Body& otherwise, bool rare) {
  if (const std::optional<double> known = expect(condition, Type::Bool).constant()) {
    return splice(collect(*known != 0 ? body : otherwise));
  }
  Instruction branch{.op = Op::If, .rare = rare, .operands = {condition.id()}};
  const Position position = position_;
  branch.first = collect(body);
  branch.second = collect(otherwise);
  position_ = position;
  if (!branch.first.empty() || !branch.second.empty()) add(std::move(branch));
}

void Builder::loop(const std::function<Value()>& condition, const Body& body, std::optional<uint32_t> fault) {
  Instruction loop{.op = Op::While, .mayDiverge = fault.has_value(), .fault = fault};
  const Position position = position_;
  loop.first = collect([&] { loop.operands = {expect(condition(), Type::Bool).id()}; });
  loop.second = collect(body);
  position_ = position;
  add(std::move(loop));
}

void Builder::repeat(Operand count, const std::function<void(Value)>& body) {
  const Value end = count.as(*this, Type::Int);
  const Variable turn = local("turn", Type::Int);
  turn.set(0);
  loop([&] { return turn.get() < end; },
       [&] {
         const Value index = turn.get();
         body(index);
         turn.set(index + 1);
       });
}

void Builder::once(Rate rate, const Variable& flag, Block body) {
  if (body.empty()) return;
  add({.op = Op::Once,
       .rate = rate,
       .immediate = flag.slot(),
       .operands = {flag.index().id()},
       .first = std::move(body)});
}

Value binary(Op op, const Operand& left, const Operand& right) {
  const Value typed = left.value() ? *left.value() : *right.value();
  Builder& builder = typed.builder();
  const Type type = typed.type();
  const bool compares = op >= Op::Equal && op <= Op::Below;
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
Value roundIndex(Value index) {
  const Value rounded = floor(index + 0.5);
  if (!rounded.constant()) index.builder().unit()[rounded.id()].roundsIndex = true;
  return rounded;
}

Value indexOrZero(Value isValid, Value index) {
  const Value checked = select(isValid, index, 0);
  if (!isValid.constant() && !checked.constant()) index.builder().unit()[checked.id()].checksIndex = true;
  return checked;
}

Value truncate(Value value) { return unary(Op::Truncate, value); }
Value round(Value value) { return unary(Op::Round, value); }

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
