#include "compiler/library/blocks/buffers.h"

#include <fmt/core.h>

#include "compiler/library/blocks/interpolation.h"

namespace saol::library {
namespace {

constexpr const char* kNoMemory = "its buffer would pass the memory limit";

/// The least room that a History has to creep through.
constexpr int32_t kHistorySlack = 1024;

Value capacityOf(const Call& call, Value data) {
  return call.builder().access(ir::Op::BufferCapacity, Type::Int, {data}, call.memory());
}

}  // namespace

Value samplesIn(const Call& call, Value seconds) {
  const Value exact = clamp(toDouble(seconds) * call.sampleRate(), 0, 0x1p30);
  const Value nearest = round(exact);
  return toInt(select(nearest - exact <= exact * 0x1p-23, nearest, exact));
}

Buffer allocateBuffer(const Call& call, Value points) {
  const Value data = call.service(Service::AllocateBuffer, Type::Pointer, {points}, {kNoMemory});
  return {data, capacityOf(call, data)};
}

Value readBuffer(const Call& call, Value data, Value index) {
  return call.builder().access(ir::Op::BufferRead, Type::Float, {data, index}, call.memory());
}

void writeBuffer(const Call& call, Value data, Value index, Value value) {
  call.builder().access(ir::Op::BufferWrite, Type::Void, {data, index, value}, call.memory());
}

Ring::Ring(const Call& call, std::string_view name)
    : call_(call),
      data_(call.state(name, Type::Pointer)),
      length_(call.state(fmt::format("{}.length", name), Type::Int)),
      position_(call.state(fmt::format("{}.position", name), Type::Int)) {}

void Ring::allocate(Value length, const ir::Operand& extra) const {
  const Value points = binary(ir::Op::Add, max(length, 1), extra);
  const Buffer buffer = allocateBuffer(call_, points);
  data_.set(buffer.data);
  length_.set(select(buffer.capacity < points, buffer.capacity >> 1, max(length, 1)));
  position_.set(-1);
  call_.builder().unit().slots[length_.slot()].likelyValue = length.constant();
}

Value Ring::advance() const { return position_.stepRing(length_.get()); }

Value Ring::read(Value position) const {
  return call_.builder().access(ir::Op::RingRead, Type::Float, {data_.get(), position}, call_.memory());
}

void Ring::write(Value position, Value value) const {
  call_.builder().access(ir::Op::RingWrite, Type::Void, {data_.get(), position, value}, call_.memory());
}

History::History(const Call& call, std::string_view name)
    : call_(call),
      data_(call.state(name, Type::Pointer)),
      newest_(call.state(fmt::format("{}.newest", name), Type::Int)),
      reach_(call.state(fmt::format("{}.reach", name), Type::Int)),
      end_(call.state(fmt::format("{}.end", name), Type::Int)) {}

void History::reset(Value reach) const { resize(reach, call_.builder().integer(0)); }

void History::grow(Value reach) const { resize(reach, reach_.get()); }

void History::resize(Value reach, Value kept) const {
  const Value wanted = min(reach, 0x1p29);
  const Value data =
      call_.service(Service::ResizeHistory, Type::Pointer,
                    {data_.get(), newest_.get(), kept, wanted, 2 * wanted + kHistorySlack}, {kNoMemory});
  const Value capacity = capacityOf(call_, data);
  const Value granted = min(wanted, capacity >> 1);
  data_.set(data);
  reach_.set(granted);
  newest_.set(granted);
  end_.set(capacity - kInterpolationReach);
}

Value History::advance() const {
  return newest_.tick(end_.get(), [&] {
    call_.service(Service::RewindHistory, Type::Void, {data_.get(), newest_.get(), reach_.get()});
    newest_.set(reach_.get());
  });
}

}  // namespace saol::library
