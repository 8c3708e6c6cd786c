// The compressor (5.9.11.4), as COR1 1.26 rewrites it. Levels are in the decibels of `dbamp`.

#include <array>
#include <numbers>

#include "compiler/library/blocks/buffers.h"
#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/elementary.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

enum Parameter : size_t {
  Signal,
  Control,
  Floor,
  Threshold,
  LowKnee,
  HighKnee,
  Ratio,
  Attack,
  Release,
  Look
};

constexpr double kDecibelsPerDoubling = 20 * std::numbers::ln2 / std::numbers::ln10;
/// Further from full scale than any Float.
constexpr double kFarthestLevel = 1000;
/// The gate closes over this many dB below the threshold, or down to the floor if that is nearer.
constexpr double kGateWidth = 6;

Value decibels(Value amplitude) {
  return 90 + kDecibelsPerDoubling * log2(clamp(abs(amplitude), 1e-37, 1e37));
}

/// The static curve, with its levels in rising order.
struct Curve {
  explicit Curve(const Call& call)
      : floor(clamp(call[Floor], -kFarthestLevel, kFarthestLevel)),
        threshold(clamp(call[Threshold], floor, kFarthestLevel)),
        lowKnee(clamp(call[LowKnee], threshold, kFarthestLevel)),
        highKnee(clamp(call[HighKnee], lowKnee, kFarthestLevel)),
        slope(1 / max(positiveArgument(call, Ratio, 1), 1e-6) - 1) {
    call.fail(!(call[Threshold] >= call[Floor]), "'thresh' must not be below 'nfloor'");
    call.fail(!(call[LowKnee] >= call[Threshold]), "'loknee' must not be below 'thresh'");
    call.fail(!(call[HighKnee] >= call[LowKnee]), "'hiknee' must not be below 'loknee'");
  }

  /// Within the knee a parabola joins the two slopes.
  Value gainAt(Value level) const {
    const Value intoKnee = clamp(level, lowKnee, highKnee) - lowKnee;
    const Value excess =
        intoKnee * intoKnee * (0.5 / max(highKnee - lowKnee, 1e-6)) + max(level - highKnee, 0);
    const Value gain = exp2InRange(clamp(excess * (slope / kDecibelsPerDoubling), -126, 64));
    const Value closed = max(threshold - level, 0) / clamp(threshold - floor, 1e-30, kGateWidth);
    return gain * max(1 - closed, 0);
  }

  Value floor, threshold, lowKnee, highKnee;
  Value slope;  ///< Of the gain above the knee.
};

/// The share of a difference in level that one sample covers. A time under one sample acts at once.
Value shareOfTime(const Call& call, Parameter time) {
  return 1 / max(nonNegativeArgument(call, time) * call.sampleRate(), 1);
}

Value followEnvelope(const Call& call, Value ahead, Value present, Value floor) {
  const Variable envelope = call.state("env", Type::Float);
  const Variable change = call.state("change", Type::Float);
  const Value rise = (present - envelope.get()) * shareOfTime(call, Attack);
  const Value projected = max(change.get() * (call[Look] * call.sampleRate()), floor);
  const Value fall =
      select((ahead > projected) & (present > ahead), (ahead - present) * shareOfTime(call, Release), 0);
  change.set(select(present > envelope.get(), rise, fall));
  envelope.set(max(envelope.get() + change.get(), floor));
  return envelope.get();
}

Value compressor(const Call& call) {
  const Ring soundLine(call, "sound");
  const Ring controlLine(call, "control");
  const Variable samples = call.state("samples", Type::Int);
  call.once("allocate", [&] {
    const Value length = min(samplesIn(call, nonNegativeArgument(call, Look)), 0x1p29);
    samples.set(length);
    soundLine.allocate(length);
    controlLine.allocate(length);
  });
  const Curve curve(call);

  const auto delayed = [&](const Ring& line, Value input) {
    const Value oldest = line.advance();
    const Value old = line.read(oldest);
    line.write(oldest, input);
    return select(samples.get() == 0, input, old);
  };
  const Value sound = delayed(soundLine, call[Signal]);
  const Value ahead = decibels(call[Control]);
  const Value present = delayed(controlLine, ahead);
  return sound * curve.gainAt(followEnvelope(call, ahead, present, curve.floor));
}

constexpr auto kKernels = std::to_array<Kernel>({{"compressor", compressor}});

}  // namespace

std::span<const Kernel> compressorKernels() { return kKernels; }

}  // namespace saol::library
