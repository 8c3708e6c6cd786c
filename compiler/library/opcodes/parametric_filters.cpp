// lopass, hipass, bandpass and bandstop (5.9.9.2 to 5.9.9.5), whose method is free. They have the responses
// of sfront's second-order filters, with the edges moved to the standard's -6 dB, in structures that cannot
// gain energy however fast their frequencies move.

#include <array>
#include <cmath>
#include <numbers>

#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/elementary.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

using std::numbers::sqrt2;

/// As shares of the sampling rate.
constexpr double kLowest = 1e-6;
constexpr double kHighest = 0.499;

Value shareOfRate(const Call& call, size_t index) {
  return clamp(positiveArgument(call, index, 0) * (1 / call.sampleRate()), kLowest, kHighest);
}

/// The bilinear transform's tangent for an edge. Times 3^`power`, it puts -6 dB there instead of -3 dB.
Value warpedEdge(const Call& call, size_t index, double power) {
  const Value tangent = tangentOfTurns(shareOfRate(call, index) * 0.5);
  return call.environment().settings().sfrontCompatible ? tangent : tangent * std::pow(3, power);
}

/// Otherwise one infinite input would silence the filter for good.
void recover(const Variable& first, const Variable& second) {
  const Value isSound = isFinite(first.get() + second.get());
  first.set(select(isSound, first.get(), 0));
  second.set(select(isSound, second.get(), 0));
}

struct Bands {
  Value low, high;
};

/// A Butterworth state-variable filter with trapezoidal integrators, solved for its next state so that only
/// three operations depend on one another from sample to sample.
Bands stateVariable(const Call& call, double edgePower) {
  const Variable band = call.state("band", Type::Float);
  const Variable low = call.state("low", Type::Float);
  const Variable keep = call.state("keep", Type::Float);
  const Variable cross = call.state("cross", Type::Float);
  const Variable pull = call.state("pull", Type::Float);
  call.eachPeriod("tune", [&] {
    const Value tangent = warpedEdge(call, 1, edgePower);
    const Value scale = 2 / (1 + tangent * (tangent + sqrt2));
    keep.set(scale - 1);
    cross.set(scale * tangent);
    pull.set(cross.get() * tangent);
    recover(band, low);
  });

  const Value oldBand = band.get();
  const Value oldLow = low.get();
  const Value error = call[0] - oldLow;
  band.set(keep.get() * oldBand + cross.get() * error);
  low.set((oldLow + cross.get() * oldBand) + pull.get() * error);
  const Value lowPassed = (oldLow + low.get()) * 0.5;
  return {lowPassed, call[0] - lowPassed - (oldBand + band.get()) * (sqrt2 / 2)};
}

Value lopass(const Call& call) { return stateVariable(call, -0.25).low; }

Value hipass(const Call& call) { return stateVariable(call, 0.25).high; }

/// The cosine and sine by which a pair of signals is turned.
struct Rotation {
  Variable cosine, sine;
};

/// A second-order allpass as a normalised lattice, which turns the phase by half a cycle at the centre. The
/// mean of it and its input is a notch, and half their difference a band-pass (Regalia and Mitra).
/// Gives half of the input and `sign` times half of the allpass.
Value mixWithAllpass(const Call& call, double edgePower, double sign) {
  const Variable inner = call.state("inner", Type::Float);
  const Variable outer = call.state("outer", Type::Float);
  const Rotation centre{call.state("centre.cos", Type::Float), call.state("centre.sin", Type::Float)};
  const Rotation width{call.state("width.cos", Type::Float), call.state("width.sin", Type::Float)};
  call.eachPeriod("tune", [&] {
    const Value turns = shareOfRate(call, 1);
    centre.cosine.set(sineOfTurns(0.25 - turns));
    centre.sine.set(sineOfTurns(min(turns, 0.5 - turns)));
    const Value tangent = warpedEdge(call, 2, edgePower);
    width.cosine.set((1 - tangent) / (1 + tangent));
    width.sine.set(2 * sqrt(tangent) / (1 + tangent));
    recover(inner, outer);
  });

  const Value oldInner = inner.get();
  const Value oldOuter = outer.get();
  const Value entering = width.sine.get() * call[0] - width.cosine.get() * oldOuter;
  inner.set(centre.cosine.get() * oldInner + centre.sine.get() * entering);
  outer.set(centre.sine.get() * oldInner - centre.cosine.get() * entering);
  return (0.5 + width.cosine.get() * (sign / 2)) * call[0] + (width.sine.get() * (sign / 2)) * oldOuter;
}

Value bandpass(const Call& call) { return mixWithAllpass(call, -0.5, -1); }

Value bandstop(const Call& call) { return mixWithAllpass(call, 0.5, 1); }

constexpr auto kKernels = std::to_array<Kernel>({
    {"hipass", hipass},
    {"lopass", lopass},
    {"bandpass", bandpass},
    {"bandstop", bandstop},
});

}  // namespace

std::span<const Kernel> parametricFilterKernels() { return kKernels; }

}  // namespace saol::library
