// Table oscillators (5.9.6.12 to 5.9.6.15) and phasors (5.9.7.5, 5.9.7.6).

#include <array>
#include <cstddef>

#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/phase.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

Value phasor(const Call& call) {
  return fractionOfCycle(advanceFromZero(call, "phase", phaseStep(call[0], call.callRate())));
}

/// Whether an oscillator that has just stepped to `phase` has loops left. A wrap in either direction uses
/// one.
Value hasLoopsLeft(const Call& call, Value phase, Value step) {
  const Value frequency = call[1];
  const Value isBackward = (frequency < 0) & ((step < 0) | (frequency < -call.callRate() / 4));
  const auto wrapsTo = [&](Value reached) {
    return toInt((below(reached, step) ^ isBackward) | (abs(frequency) >= call.callRate()));
  };
  const Variable loops = call.state("loops", Type::Int);
  const Variable wraps = call.state("wraps", Type::Int);
  call.once("loops", [&] {
    const Value count = floor(call[2] + 0.5);
    call.fail(!((count > 0) | (count == -1)), "'loops' must be above 0, or -1");
    loops.set(toInt(clamp(count, 0, 0x1p30)));
    wraps.set(-wrapsTo(call.builder().bits(Type::Long, 0)));
  });
  return below(wraps.advance(wrapsTo(phase)), loops.get()) | (loops.get() == 0);
}

Value oscil(const Call& call) {
  const Points table(call.table(0));
  const Value step = phaseStep(call[1], call.callRate());
  const Value phase = advanceFromZero(call, "phase", step);
  const Value point = interpolate(call, table, positionInCycle(phase, table.length()));
  if (!call.has(2) || call[2].constant() == -1.0) return point;
  return select(hasLoopsLeft(call, phase, step), point, 0);
}

// A place in a sample is a Long that counts in 2^-32 of a point.

Value placeOf(Value points) {
  const Value whole = toInt(points);
  return (convert(Type::Long, whole) << 32) +
         (convert(Type::Long, toInt((points - toFloat(whole)) * 0x1p30)) << 2);
}

/// From a Double, without the conversion that AVX2 lacks.
Value stepOf(Value points) {
  constexpr double kMaxStep = 0x1p18;
  const Value rounder = points.builder().constant(Type::Double, 0x1.8p20);
  return bitcast(Type::Long, clamp(points, -kMaxStep, kMaxStep) + rounder) - bitcast(Type::Long, rounder);
}

Value pointsPerSample(const Call& call) {
  return toDouble(call.table(0).property(offsetof(Table, sampleRate))) / call.sampleRate();
}

struct Loop {
  Value start, end;
};

/// A loop in error becomes the whole table.
Loop loopOf(const Call& call) {
  const TableHandle& table = call.table(0);
  const Value length = toFloat(table.length());
  const Value stated = table.property(offsetof(Table, loopEnd));
  const Value start = call.has(3) ? call[3] : table.property(offsetof(Table, loopStart));
  const Value end = min(call.has(4) ? call[4] : select(stated == 0, length - 1, stated), length);
  const Value isValid = (start >= 0) & (start < end);
  call.fail(!isValid & (length > 0),
            "the loop must start at 0 or later, and before its own end and the table's");
  const Value tableEnd = convert(Type::Long, table.length()) << 32;
  return {placeOf(select(isValid, start, 0)), min(placeOf(select(isValid, end, length)), tableEnd)};
}

Value baseFrequencyOf(const Call& call) {
  constexpr float kAnyPitch = 440;
  if (call.has(2)) return positiveArgument(call, 2, kAnyPitch);
  const Value stated = call.table(0).property(offsetof(Table, baseFrequency));
  call.fail(!(stated > 0) & (call.table(0).length() > 0),
            "the table has no base frequency, and none is given");
  return select(stated > 0, stated, kAnyPitch);
}

/// Moves a place that has left the loop by whole loops, or to 0 if it has not been inside yet (COR1 1.16).
Value backInLoop(Value place, Value before, const Loop& loop) {
  const Value span = max(loop.end - loop.start, 1);
  const auto loopsToCover = [&](Value distance) {
    return span * convert(Type::Long, -floor(-toDouble(distance) / toDouble(span)));
  };
  const Value isPast = place > loop.end;
  const Value move = loopsToCover(select(isPast, place - loop.end, loop.start - place));
  return clamp(select(isPast, place - move, select(before >= loop.start, place + move, place)), 0, loop.end);
}

Value loscil(const Call& call) {
  const Loop loop = loopOf(call);
  const Value step = stepOf(toDouble(call[1]) * (pointsPerSample(call) / toDouble(baseFrequencyOf(call))));
  const Value reached = advanceFromZero(call, "place", step);
  const Variable place = call.state("place", Type::Long);
  call.builder().rarely(below(loop.end, reached) | ((step < 0) & (reached < loop.start)),
                        [&] { place.set(backInLoop(reached, reached - step, loop)); });
  return interpolate(call, Points(call.table(0)), Position::ofFixedPoint(place.get()));
}

Value doscil(const Call& call) {
  // A sample that is done is held far past any table's end, where it cannot wrap.
  constexpr double kDone = 0x1p62;
  const Value reached = advanceFromZero(call, "place", stepOf(max(pointsPerSample(call), 0)));
  const Variable place = call.state("place", Type::Long);
  call.builder().rarely(highWord(reached) > 1.5 * kDone * 0x1p-32, [&] { place.set(kDone); });

  const auto [index, fraction] = Position::ofFixedPoint(place.get());
  const Points table(call.table(0));
  return select(inRange(index, table.length()),
                interpolate(call, table, {checkedIndex(index, table.length()), fraction}), 0);
}

constexpr auto kKernels = std::to_array<Kernel>({
    {"oscil", oscil},
    {"koscil", oscil},
    {"loscil", loscil},
    {"doscil", doscil},
    {"kphasor", phasor},
    {"aphasor", phasor},
});

}  // namespace

std::span<const Kernel> oscillatorKernels() { return kKernels; }

}  // namespace saol::library
