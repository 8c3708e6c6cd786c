#pragma once

#include <cstdint>

namespace saol {

/// What compiled code can ask of the runtime, through Engine::services. Compiled orchestras store these
/// numbers, so new ones go at the end. Arguments are floats unless they have a type; a result is the bits of
/// a Word. Memory belongs to the calling note and is freed with it.
enum class Service : uint32_t {
  // The scheduler's.
  StartNote,      ///< (int instrument, delay, duration, pfields...), 5.8.6.6.7. Fails at the note limit.
  Extend,         ///< (seconds), 5.8.6.6.11. Updates the note's Duration cell.
  TurnOff,        ///< (), 5.8.6.6.12.
  SetTempo,       ///< (beats per minute > 0), 5.9.15.2. Updates Engine::tempo and the Duration cells.
  SetController,  ///< (int number in 0..127, value), 5.8.6.8.9.
  SetInputSpeed,  ///< (factor > 0), 5.9.14.4.
  Print,          ///< (int index in ModuleDescriptor::formats, values...).
  StartBankNote,  ///< (key, velocity, preset, bank) -> voice*, 5.8.6.7.15. NaN: the default preset or bank.
  /// (voice*) -> const float*. Call once per k-pass: renders the control period as interleaved frames of
  /// left, right, reverb send and chorus send, and extends the note while it rings. Never null.
  RenderBankNote,

  // Tables. `int table` is an index in ModuleDescriptor::tables.
  /// (int Generator, int sample or -1, int sourceCount, Table* sources..., size, parameters...) -> Table*.
  /// Never null. Fails with a text of its own, and then gives an empty table.
  BuildTable,
  /// (int table, then as BuildTable): the same for a global table, in place.
  BuildGlobalTable,
  CopyTable,     ///< (int table) -> Table*: a private copy that score lines also replace (5.8.6.5.4).
  RepairGuards,  ///< (Table*): after a write within kTableGuard points of either end.

  // Buffers of floats. Each keeps its capacity at kBufferCapacityIndex.
  /// (int points) -> float*, all 0. Fails at the memory limit, and then gives kSmallestBuffer points.
  AllocateBuffer,
  /// (float* old or null, int newest, int kept, int reach, int points) -> float*, at least `points` long or
  /// failing as above. It is 0 but for the `kept` points up to `old[newest]`, which now end at `reach`, or
  /// at half the capacity if that is less.
  ResizeHistory,
  /// (float*, int next, int reach): moves the `reach` points before `next` to the front, and clears the rest.
  RewindHistory,
  /// (float*, int length, int newest, int fresh) -> the sum of a ring in which only the `fresh` points up to
  /// `newest` have changed. It keeps the sum of each kRingChunk points after the ring.
  SumRing,
  /// (int isExponential, int callsPerSecond, x1, dur1, x2, ...) -> const EnvelopeRun*, never null. Fails
  /// with an EnvelopeError.
  PlanEnvelope,

  Count
};

inline constexpr int32_t kBufferCapacityIndex = -1;
inline constexpr int32_t kSmallestBuffer = 256;
inline constexpr int32_t kRingChunk = 32;

/// Call n of a run gives `start + slope * n`, or `start * 2^(slope * n)`. The last run lasts for ever.
struct EnvelopeRun {
  static constexpr int32_t kForever = INT32_MAX;
  int32_t calls;
  float start;
  float slope;
};

enum class EnvelopeError : uint32_t { NoMemory, EvenCount, NegativeDuration, NotFinite, Zero, MixedSigns };

/// Whether a service touches nothing but its arguments, so that a-passes which call it can run in parallel.
constexpr bool runsOnAnyThread(Service service) {
  return service == Service::RewindHistory || service == Service::SumRing;
}

}  // namespace saol
