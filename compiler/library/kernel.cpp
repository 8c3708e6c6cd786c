#include "compiler/library/kernel.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/library/signatures.h"

namespace saol::library {
namespace {

void append(ir::Memory& memory, const ir::Memory& more) {
  memory.insert(memory.end(), more.begin(), more.end());
}

}  // namespace

Value readMember(Type type, Value object, size_t size, size_t offset, const ir::Memory& memory) {
  const uint32_t bytes = ir::bytesOf(type);
  return ir::Object{object, static_cast<uint32_t>(size / bytes), memory}.read(type, offset / bytes);
}

Environment::Environment(ir::Builder& builder, ModuleDescriptor& module, const SourceManager& sources,
                         Settings settings)
    : builder_(builder),
      module_(module),
      sources_(sources),
      settings_(settings),
      shared_{builder.addRegion(
          {.name = "engine", .isShared = true, .changesOutside = true, .isAlwaysReadable = true})},
      note_{builder.addRegion({.name = "end", .changesOutside = true})},
      fields_{builder.addRegion({.name = "fields", .changesOutside = true})},
      constant_{builder.addRegion({.name = "data", .isConstant = true})},
      pointers_{builder.addRegion({.name = "fixed", .isAlwaysReadable = true, .isConstant = true})},
      cycle_(builder.addSlot({.name = "cycle", .type = Type::Int})) {}

uint32_t Environment::addFaults(const std::vector<std::string>& texts) {
  const SourceRange range = builder_.position().range;
  const auto [entry, isNew] = faults_.try_emplace({range.file, range.begin, texts}, module_.faults.size());
  if (isNew) {
    for (const std::string& text : texts) module_.faults.push_back({sources_.place(range), text});
  }
  return entry->second;
}

void Environment::fail(Value condition, const std::string& text) {
  if (condition.constant() != 0.0) builder_.fault(condition, addFaults({text}));
}

ir::Object Environment::engineFloats(size_t offset, uint32_t length) const {
  return {ir::offset(builder_.engine(), offset), length, shared_};
}

Value Environment::engineArray(size_t offset) const {
  return readMember(Type::Pointer, builder_.engine(), sizeof(Engine), offset, pointers_);
}

void Environment::once(Rate rate, const Variable& flag, const ir::Body& body) const {
  ir::Block block = builder_.collect(body);
  if (!block.empty())
    builder_.once(rate, rate == Rate::Init ? builder_.integer(1) : cycle().get(), flag, std::move(block));
}

Value Environment::field(NoteField field) const {
  const bool isFixed = field == NoteField::NoiseKey || field == NoteField::Time;
  return builder_.add({.op = ir::Op::Field,
                       .type = field == NoteField::NoiseKey ? Type::Int : Type::Float,
                       .immediate = static_cast<uint64_t>(field),
                       .reads = isFixed                        ? pointers_
                                : field == NoteField::Duration ? note_
                                                               : fields_});
}

Value Environment::channel() const {
  return builder_.add({.op = ir::Op::Field,
                       .type = Type::Pointer,
                       .immediate = static_cast<uint64_t>(NotePointer::Channel),
                       .reads = fields_});
}

Value TableHandle::data() const {
  return readMember(Type::Pointer, pointer, sizeof(Table), offsetof(Table, data), header);
}

Value TableHandle::length() const {
  return readMember(Type::Int, pointer, sizeof(Table), offsetof(Table, length), header);
}

Value TableHandle::property(size_t offset) const {
  return readMember(Type::Float, pointer, sizeof(Table), offset, header);
}

void TableHandle::setProperty(size_t offset, Value value) const {
  ir::Object{pointer, sizeof(Table) / sizeof(float), header}.write(offset / sizeof(float), value);
}

Variable OpcodeState::member(Value copy, std::string_view member, Type type, uint32_t length) {
  ir::Builder& builder = copy.builder();
  auto found = slots.find(member);
  if (found == slots.end()) {
    const ir::Slot slot{
        .name = fmt::format("{}.{}", name, member), .type = type, .length = 0, .owner = region};
    found = slots.emplace(member, builder.addSlot(slot)).first;
  }
  // The calls of an oparray may ask for different lengths, so the copies of one element lie together.
  uint32_t& total = builder.unit().slots[found->second].length;
  if (uint64_t{length} * copies > INT32_MAX) {
    throw ir::LimitError(builder.position().range,
                         fmt::format("the states of '{}' pass the limit of {} values", name, INT32_MAX));
  }
  total = std::max(total, length * copies);
  return {found->second, copy, copies};
}

Call::Call(Environment& environment, std::string_view opcode, Rate rate, OpcodeState& state, Value copy,
           std::vector<Argument> arguments)
    : environment_(environment),
      opcode_(opcode),
      rate_(rate),
      state_(state),
      copy_(copy),
      arguments_(std::move(arguments)) {}

std::vector<Value> Call::argumentsFrom(size_t first) const {
  std::vector<Value> values;
  for (size_t index = first; index < count(); ++index) values.push_back((*this)[index]);
  return values;
}

Variable Call::state(std::string_view name, Type type, uint32_t length) const {
  return state_.member(copy_, name, type, length);
}

void Call::once(std::string_view name, const ir::Body& body) const {
  environment_.once(Rate::Init, state(fmt::format("{}.done", name), Type::Int), body);
}

void Call::eachPeriod(std::string_view name, const ir::Body& body) const {
  environment_.once(Rate::Control, state(fmt::format("{}.cycle", name), Type::Int), body);
}

void Call::declareStreaming() const { builder().unit().regions[state_.region].isStreaming = true; }

Value Call::service(Service service, Type result, const std::vector<Value>& arguments,
                    const std::vector<std::string>& errors) const {
  ir::Memory reads;
  ir::Memory writes = memory();
  const Signature* signature = findSignature(opcode_);
  for (size_t index = 0; index < count(); ++index) {
    const std::optional<TableHandle>& table = arguments_[index].table;
    const auto isPassed = [&](Value argument) { return argument.id() == table->pointer.id(); };
    if (!table || std::ranges::none_of(arguments, isPassed)) continue;
    append(reads, table->header);
    append(signature->parameters.at(index).written ? writes : reads, table->points);
  }
  std::vector<std::string> texts;
  texts.reserve(errors.size());
  for (const std::string& error : errors) texts.push_back(fmt::format("{}: {}", opcode_, error));
  return builder().call(service, result, arguments, reads, writes,
                        texts.empty() ? std::nullopt : std::optional(environment_.addFaults(texts)));
}

void Call::fail(Value condition, std::string_view text) const {
  environment_.fail(condition, fmt::format("{}: {}", opcode_, text));
}

}  // namespace saol::library
