// Measuring and setting levels (5.9.11.1 to 5.9.11.3, and two opcodes of the 1998 draft), and holding values
// (5.9.12.1, 5.9.12.4).

#include <array>

#include "compiler/library/blocks/buffers.h"
#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/elementary.h"
#include "compiler/library/blocks/interpolation.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

/// The samples that argument `index` stands for: at least 1, and by default a control period.
Value windowLength(const Call& call, size_t index) {
  if (!call.has(index)) return call.builder().integer(call.controlPeriod());
  return max(samplesIn(call, positiveArgument(call, index, 1 / call.controlRate())), 1);
}

/// The squares that `rms` keeps, followed by the sums that Service::SumRing keeps of them.
Ring squaresOf(const Call& call) {
  const Ring squares(call);
  call.once("allocate", [&] {
    const Value length = windowLength(call, 1);
    static_assert(kRingChunk == 1 << 5);
    squares.allocate(length, (length >> 5) + 1);
  });
  return squares;
}

void feedRms(const Call& call) {
  const Ring squares = squaresOf(call);
  squares.write(squares.advance(), call[0] * call[0]);
  call.state("fresh", Type::Int).advance(1);
}

Value rms(const Call& call) {
  const Ring squares = squaresOf(call);
  const Variable fresh = call.state("fresh", Type::Int);
  const Value sum = call.service(Service::SumRing, Type::Float,
                                 {squares.data(), squares.length(), squares.position(), fresh.get()});
  fresh.set(0);
  return sqrt(sum / toFloat(squares.length()));
}

/// Gives argument 0 times a factor, which is 1 at first. After each block it is `factorFor` the mean squares
/// of the first `signals` arguments, as Doubles, unless that is not finite: a silent block leaves it as it
/// is.
template <class FactorFor>
Value scaleByBlock(const Call& call, size_t signals, const FactorFor& factorFor) {
  const Variable length = call.state("length", Type::Int);
  const Variable count = call.state("count", Type::Int);
  const Variable factor = call.state("factor", Type::Float);
  const Variable energy = call.state("energy", Type::Double, signals);
  call.once("start", [&] {
    length.set(windowLength(call, 2));
    factor.set(1);
  });

  count.tick(length.get() + 1, [&] {
    std::vector<Value> power;
    for (size_t n = 0; n < signals; ++n) {
      power.push_back(energy[n].get() / toDouble(length.get()));
      energy[n].set(0);
    }
    const Value next = toFloat(factorFor(power));
    factor.set(select(isFinite(next), next, factor.get()));
    count.set(1);
  });
  for (size_t n = 0; n < signals; ++n) energy[n].set(energy[n].get() + toDouble(call[n] * call[n]));
  return call[0] * factor.get();
}

/// Below -200 dB a block counts as silent. Raising it would make the next onset overflow.
Value unlessSilent(Value power) { return select(power > 1e-20, power, 0); }

Value gain(const Call& call) {
  return scaleByBlock(call, 1,
                      [&](const auto& power) { return toDouble(call[1]) / sqrt(unlessSilent(power[0])); });
}

Value balance(const Call& call) {
  return scaleByBlock(call, 2, [](const auto& power) { return sqrt(power[1] / unlessSilent(power[0])); });
}

/// The point `share` of the way through the table that is argument 1, held to its ends.
Value curveAt(const Call& call, Value share) {
  const Points curve(call.table(1));
  const Value length = toFloat(curve.length());
  return interpolateInTable(call, curve, clamp(share * length, 0, max(length - 1, 0)));
}

Value compress(const Call& call) { return curveAt(call, call[0] * 0.5 + 0.5); }

Value pcompress(const Call& call) {
  return scaleByBlock(call, 1, [&](const auto& power) { return curveAt(call, toFloat(sqrt(power[0]))); });
}

void feedDecimate(const Call& call) { call.state("last", Type::Float).set(call[0]); }

Value decimate(const Call& call) { return call.state("last", Type::Float).get(); }

Value samphold(const Call& call) {
  const Variable held = call.state("held", Type::Float);
  held.set(select(call[1] != 0, call[0], held.get()));
  return held.get();
}

constexpr auto kKernels = std::to_array<Kernel>({
    {"rms", rms, feedRms},
    {"gain", gain},
    {"balance", balance},
    {"compress", compress},
    {"pcompress", pcompress},
    {"decimate", decimate, feedDecimate},
    {"samphold", samphold},
});

}  // namespace

std::span<const Kernel> levelKernels() { return kKernels; }

}  // namespace saol::library
