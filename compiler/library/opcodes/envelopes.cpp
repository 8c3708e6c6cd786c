// Segment envelopes (5.9.7.1 to 5.9.7.4) and port (5.9.9.1).

#include <array>
#include <cstddef>

#include "compiler/library/blocks/elementary.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

enum class Curve { Line, Exponential };

/// The arguments become data, so a list of any length costs the same code.
Value planRuns(const Call& call, Curve curve) {
  ir::Builder& builder = call.builder();
  std::vector<Value> arguments = call.argumentsFrom(0);
  arguments.insert(arguments.begin(), {builder.integer(curve == Curve::Exponential),
                                       builder.constant(Type::Int, call.callRate())});
  // In the order of EnvelopeError.
  return call.service(
      Service::PlanEnvelope, Type::Pointer, arguments,
      {"its segments would pass the memory limit", "the list must end with a value, not a duration",
       "a duration is negative", "a value is infinite or not a number", "a value is 0",
       "the values must all have the same sign"});
}

template <Curve kCurve>
Value envelope(const Call& call) {
  const Variable nextRun = call.state("run", Type::Pointer);
  const Variable elapsed = call.state("elapsed", Type::Int);
  const Variable calls = call.state("calls", Type::Int);
  const Variable start = call.state("start", Type::Float);
  const Variable slope = call.state("slope", Type::Float);
  call.once("plan", [&] { nextRun.set(planRuns(call, kCurve)); });

  const Value now = elapsed.tick(calls.get(), [&] {
    const Value run = nextRun.get();
    const auto member = [&](Type type, size_t offset) {
      return readMember(type, run, sizeof(EnvelopeRun), offset, call.memory());
    };
    elapsed.set(0);
    calls.set(member(Type::Int, offsetof(EnvelopeRun, calls)));
    start.set(member(Type::Float, offsetof(EnvelopeRun, start)));
    slope.set(member(Type::Float, offsetof(EnvelopeRun, slope)));
    nextRun.set(offset(run, toInt(calls.get() != EnvelopeRun::kForever) * sizeof(EnvelopeRun)));
  });

  const Value change = slope.get() * toFloat(now);
  return kCurve == Curve::Line ? start.get() + change : start.get() * exp2InRange(change);
}

Value port(const Call& call) {
  const Value target = call[0];
  const Value halfTime = call[1];
  const Variable current = call.state("current", Type::Float);
  const Variable from = call.state("old", Type::Float);
  const Variable to = call.state("new", Type::Float);
  const Variable calls = call.state("calls", Type::Int);

  // The count is 0 only at the first call. A value that is not finite would never be left behind.
  const Value present = select((calls.get() > 0) & isFinite(current.get()), current.get(), target);
  const Value restarts = (calls.get() == 0) | (target != to.get());
  from.set(select(restarts, present, from.get()));
  to.set(target);
  calls.set(select(restarts, 1, min(calls.get(), 0x1p30) + 1));

  const Value remaining = exp2(toFloat(calls.get()) / (halfTime * -call.controlRate()));
  const Value hasArrived = !(halfTime > 0) | (present == target);
  current.set(select(hasArrived, target, ir::interpolate(target, from.get(), remaining)));
  return current.get();
}

constexpr auto kKernels = std::to_array<Kernel>({
    {"kline", envelope<Curve::Line>},
    {"aline", envelope<Curve::Line>},
    {"kexpon", envelope<Curve::Exponential>},
    {"aexpon", envelope<Curve::Exponential>},
    {"port", port},
});

}  // namespace

std::span<const Kernel> envelopeKernels() { return kKernels; }

}  // namespace saol::library
