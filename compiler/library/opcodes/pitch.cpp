// Tuning and the pitch converters (5.9.5), and tempo (5.9.15).

#include <array>
#include <cstddef>

#include "compiler/library/blocks/checks.h"
#include "compiler/library/blocks/elementary.h"
#include "compiler/library/opcodes/families.h"

namespace saol::library {
namespace {

constexpr double kTuningOctave = 8.75;
constexpr double kTuningKey = 69;
/// The octave of MIDI key 0.
constexpr double kLowestOctave = 3;

Value gettune(const Call& call) {
  return call.environment().engineFloats(offsetof(Engine, tuning)).read(Type::Float, 0);
}

Value gettempo(const Call& call) {
  return call.environment().engineFloats(offsetof(Engine, tempo)).read(Type::Float, 0);
}

/// Calls `set` unless the argument is in error, and gives the argument.
Value setIfPositive(const Call& call, const ir::Body& set) {
  const Value isValid = (call[0] > 0) & isFinite(call[0]);
  call.builder().when(isValid, set);
  return require(call, isValid, "'x' must be above 0 and finite", call[0], 0);
}

Value settune(const Call& call) {
  return setIfPositive(call,
                       [&] { call.environment().engineFloats(offsetof(Engine, tuning)).write(0, call[0]); });
}

Value settempo(const Call& call) {
  ir::Memory changed = call.environment().sharedMemory();
  changed.push_back(call.environment().noteMemory().front());
  return setIfPositive(call,
                       [&] { call.builder().call(Service::SetTempo, Type::Void, {call[0]}, {}, changed); });
}

/// The formulas also have a meaning at and below `bound`, so the argument is kept.
Value pitchAbove(const Call& call, int bound) {
  call.fail(!(call[0] > bound), "'x' must be above " + std::to_string(bound));
  return widenIfSlow(call, call[0]);
}

Value nearestWhole(Value x) { return floor(x + 0.5); }

struct PitchClass {
  Value octave;
  Value semitone;

  static PitchClass ofPch(Value pch) {
    const Value semitone = nearestWhole(100 * (pch - truncate(pch)));
    return {truncate(pch), select((semitone < 0) | (semitone > 11), 0, semitone)};
  }
  static PitchClass ofOct(Value oct) { return {truncate(oct), nearestWhole(12 * (oct - truncate(oct)))}; }
  static PitchClass ofKey(Value key) {
    const Value semitones = nearestWhole(key) + 12 * kLowestOctave;
    const Value octave = truncate(semitones / 12);
    return {octave, semitones - 12 * octave};
  }

  Value pch() const { return octave + semitone / 100; }
  Value oct() const { return octave + semitone / 12; }
  Value key() const { return semitone + 12 * (octave - kLowestOctave); }
};

Value tuned(const Call& call, Value ratio) {
  return finiteResult(call, convert(ratio.type(), gettune(call)) * ratio);
}

Value octavesAboveTuning(const Call& call) {
  call.fail(!isFinite(call[0]), "the result is infinite or not a number");
  const Value cps = widenIfSlow(call, positiveArgument(call, 0, 1));
  return log2(cps / convert(cps.type(), gettune(call)));
}

Value octpch(const Call& call) { return finiteResult(call, PitchClass::ofPch(pitchAbove(call, 0)).oct()); }

Value pchoct(const Call& call) { return finiteResult(call, PitchClass::ofOct(pitchAbove(call, 0)).pch()); }

Value cpspch(const Call& call) {
  return tuned(call, exponential(PitchClass::ofPch(pitchAbove(call, 0)).key(), 12, kTuningKey));
}

Value pchcps(const Call& call) {
  return toFloat(PitchClass::ofOct(octavesAboveTuning(call) + kTuningOctave).pch());
}

Value cpsoct(const Call& call) { return tuned(call, exponential(pitchAbove(call, 0), 1, kTuningOctave)); }

Value octcps(const Call& call) { return toFloat(octavesAboveTuning(call) + kTuningOctave); }

Value midipch(const Call& call) { return finiteResult(call, PitchClass::ofPch(pitchAbove(call, 3)).key()); }

Value pchmidi(const Call& call) { return finiteResult(call, PitchClass::ofKey(pitchAbove(call, 0)).pch()); }

Value midioct(const Call& call) {
  return finiteResult(call, nearestWhole(12 * (pitchAbove(call, 3) - kLowestOctave)));
}

Value octmidi(const Call& call) {
  return finiteResult(call, (pitchAbove(call, 0) + 12 * kLowestOctave) / 12);
}

Value midicps(const Call& call) {
  return toFloat(max(nearestWhole(12 * octavesAboveTuning(call) + kTuningKey), 0));
}

Value cpsmidi(const Call& call) { return tuned(call, exponential(pitchAbove(call, 0), 12, kTuningKey)); }

constexpr auto kKernels = std::to_array<Kernel>({
    {"gettune", gettune},
    {"settune", settune},
    {"octpch", octpch},
    {"pchoct", pchoct},
    {"cpspch", cpspch},
    {"pchcps", pchcps},
    {"cpsoct", cpsoct},
    {"octcps", octcps},
    {"midipch", midipch},
    {"pchmidi", pchmidi},
    {"midioct", midioct},
    {"octmidi", octmidi},
    {"midicps", midicps},
    {"cpsmidi", cpsmidi},
    {"gettempo", gettempo},
    {"settempo", settempo},
});

}  // namespace

std::span<const Kernel> pitchKernels() { return kKernels; }

}  // namespace saol::library
