// Whole control periods on their way between the two rates: upsamp, downsamp and sblock (5.9.12).

#include <array>

#include "compiler/library/blocks/buffers.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

/// Counts the calls of a period from 0, and holds at `length`, which is an error.
Value outputPoint(const Call& call, Value length) {
  const Variable point = call.state("point", Type::Int);
  return point.tick(length, [&] {
    call.fail(call.builder().boolean(true),
              "it is called more often in a control period than its window is long");
    point.set(length);
  });
}

Value upsamp(const Call& call) {
  ir::Builder& builder = call.builder();
  const Value period = builder.integer(call.controlPeriod());
  call.eachPeriod("rewind", [&] { call.state("point", Type::Int).set(-1); });
  if (!call.has(1)) {
    const Variable held = call.state("held", Type::Float);
    call.eachPeriod("hold", [&] { held.set(call[0]); });
    return select(outputPoint(call, period) < period, held.get(), 0);
  }

  const Variable buffer = call.state("buffer", Type::Pointer);
  const Variable length = call.state("length", Type::Int);
  call.once("allocate", [&] {
    const Value wanted = max(call.table(1).length(), period);
    const Buffer points = allocateBuffer(call, wanted + 1);
    buffer.set(points.data);
    length.set(min(wanted, points.capacity - 1));
  });
  call.eachPeriod("overlap", [&] {
    call.service(Service::OverlapWindow, Type::Void,
                 {buffer.get(), length.get(), call.table(1).pointer, call[0]});
  });
  const Value point = outputPoint(call, length.get());
  return readBuffer(call, buffer.get(), point);
}

/// The latest period's worth of input, followed by the sums that Service::SumRing keeps of it.
Ring latestPeriod(const Call& call) {
  const Ring ring(call);
  call.once("allocate", [&] {
    ring.allocate(call.builder().integer(call.controlPeriod()), call.controlPeriod() / kRingChunk + 1);
  });
  return ring;
}

void keepInput(const Call& call) {
  const Ring ring = latestPeriod(call);
  ring.write(ring.advance(), call[0]);
}

Value withRingAndTable(const Call& call, Service service, Type result) {
  const Ring ring = latestPeriod(call);
  const TableHandle& table = call.table(1);
  call.fail(table.length() < call.controlPeriod(), "its table is shorter than a control period");
  return call.service(service, result, {ring.data(), ring.length(), ring.position(), table.pointer});
}

Value downsamp(const Call& call) {
  if (call.has(1)) return withRingAndTable(call, Service::WeighRing, Type::Float);
  const Ring ring = latestPeriod(call);
  return call.service(Service::SumRing, Type::Float,
                      {ring.data(), ring.length(), ring.position(), ring.length()}) /
         call.controlPeriod();
}

Value sblock(const Call& call) {
  withRingAndTable(call, Service::UnrollRing, Type::Void);
  return call.builder().number(0);
}

constexpr auto kKernels = std::to_array<Kernel>({
    {"upsamp", upsamp},
    {"downsamp", downsamp, keepInput},
    {"sblock", sblock, keepInput},
});

}  // namespace

std::span<const Kernel> rateConversionKernels() { return kKernels; }

}  // namespace saol::library
