#pragma once

#include <algorithm>
#include <cstddef>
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

  // The block opcodes. What a service starts is null at the memory limit, which the others then allow for.
  // They also allow for a table that is too short, and leave reporting it to the caller.
  StartTransform,  ///< (int size) -> transform*, or null for size 0.
  /// (transform*, float* buffer, int len, int shift <= len, Table* re, Table* im, Table* window or null,
  /// newest): stores `newest` at buffer[len], writes the spectrum of the `len` points from buffer[1], and
  /// discards `shift`.
  AnalyseFrame,
  /// (transform*, float* buffer, int len, int shift, Table* re, Table* im, Table* window or null): discards
  /// `shift` of the max(len, shift) + 1 points, and adds a frame from buffer[1] on.
  SynthesiseFrame,
  /// (float* buffer, int length, Table* source): the string begins at buffer[kTableGuard], has guard points
  /// as a table does, and then kStringSlack more.
  FillString,
  SmoothString,  ///< (float* buffer, int length, atten).
  StartGrains,   ///< (int block, int isBandLimited) -> cloud*.
  /// (cloud*, float* block, int used, Table* wave, Table* env [, density, freq, amp, dur, time, phase]):
  /// moves on by the `used` frames of the last block and renders the next. Fails with a GrainError.
  RenderGrains,
  /// (cloud*, float* block, int used, Table* wave, Table* env, freq, dur): adds a grain of `fof` that starts
  /// after `used` frames of the block. Fails with a GrainError.
  LaunchGrain,
  /// (float* buffer, int length, Table* window, factor): discards a control period, and adds the scaled
  /// window.
  OverlapWindow,
  UnrollRing,    ///< (float*, int length, int newest, Table*): copies a ring, its oldest point first.
  WeighRing,     ///< (float*, int length, int newest, Table* window) -> the sum of the ring under the window.
  StartReverb,   ///< (seconds) or (frequency, seconds, ...) -> reverb*.
  RunReverb,     ///< (reverb*, float* block): replaces reverbBlock() samples with their reverberation.
  StretchTable,  ///< (Table* in, Table* out, factor > 0). Fails at the memory limit.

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
  switch (service) {
    case Service::RewindHistory:
    case Service::SumRing:
    case Service::AnalyseFrame:
    case Service::SynthesiseFrame:
    case Service::SmoothString:
    case Service::OverlapWindow:
    case Service::RunReverb: return true;
    default: return false;
  }
}

inline constexpr int32_t kStringSlack = 8;

/// The most grains that one call of `grain` or `fof` plays at once.
inline constexpr uint32_t kMaxGrains = 4096;
enum class GrainError : uint32_t { NoMemory, TooMany };

inline constexpr size_t kMaxReverbBands = 32;
/// By this many frames `reverb` lags: whole vectors, and at most 10 ms.
constexpr uint32_t reverbBlock(uint32_t sampleRate) {
  return std::clamp<uint32_t>(sampleRate / 100 / 16 * 16, 16, kSmallestBuffer);
}

}  // namespace saol
