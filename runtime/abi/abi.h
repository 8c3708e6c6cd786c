#pragma once

// The binary contract between compiled code and the runtime. Compiled orchestras are stored, so fields and
// enumerators are only ever added at the end.

#include <cstddef>
#include <cstdint>

namespace saol {

/// The most frames that one a-pass call renders, and the distance in floats between bus channels.
inline constexpr uint32_t kBlockFrames = 128;
inline constexpr uint32_t kMaxLanes = 16;
inline constexpr size_t kGroupAlignment = 64;

/// Points that lie before and after a table's data and repeat its other end, so interpolation never wraps.
inline constexpr int32_t kTableGuard = 8;

/// A wavetable (5.8.5.3.3). A header keeps its address when a score line replaces the contents.
struct Table {
  float* data;     ///< Never null, and the guard points are always readable.
  int32_t length;  ///< 0 for a table that does not exist: it reads as silence.
  float sampleRate;
  float loopStart;
  float loopEnd;
  float baseFrequency;
};

/// What the notes of one MIDI channel see (5.14.3).
struct ChannelControls {
  float controllers[128];
  float bend;
};

/// The standard names that describe the scene (5.8.6.8.18 to 5.8.6.8.25).
struct Scene {
  float position[3];
  float direction[3];
  float listenerPosition[3];
  float listenerDirection[3];
  float minFront, maxFront, minBack, maxBack;
};

/// An argument or result of a service.
union Word {
  int64_t bits;
  float number;
  int32_t integer;
  void* pointer;
};

struct Engine;

/// The runtime's record of a note, opaque to compiled code.
struct NoteContext;

/// The arguments of a call from compiled code to the runtime.
struct ServiceCall {
  Engine* engine;
  NoteContext* note;
  const Word* arguments;
  uint32_t count;
  /// For a service that can fail, the index in ModuleDescriptor::faults of the first of its errors.
  uint32_t fault;
};

/// See runtime/abi/services.h.
using ServiceFunction = int64_t (*)(const ServiceCall*) noexcept;

/// One performance, as compiled code sees it.
struct Engine {
  const ServiceFunction* services;  ///< Indexed by Service.
  float* globals;                   ///< ModuleDescriptor::globalCells values.
  Table* tables;                    ///< One for each of ModuleDescriptor::tables.
  const float* buses;               ///< Frame f of bus channel c is at c * kBlockFrames + f. 64-byte aligned.
  uint8_t* faults;                  ///< One for each of ModuleDescriptor::faults; set to 1 when it happens.
  uint32_t faulted;                 ///< Set to 1 with any of `faults`, also to one that was set before.
  uint32_t stopped;                 ///< Set to 1 with any note's NoteField::Stopped.
  int32_t loopLimit;                ///< The most `while` iterations of one note in one pass or frame.
  float tuning;
  float tempo;
  float cpuLoad;
  Scene scene;
  float params[128];
};

// A group holds the state of `lanes` notes of one instrument, each cell a row with one entry per lane:
// first the 8-byte cells, then the 4-byte ones. A note starts with every cell zero. No cell points into the
// group, so a note moves to another lane by copying its cells.

/// The first 8-byte cells of every note. The scheduler sets them.
enum class NotePointer : uint32_t {
  Context,  ///< NoteContext*
  Channel,  ///< const ChannelControls*, never null
  Count
};

/// The first 4-byte cells of every note. The scheduler sets them, as floats unless noted.
enum class NoteField : uint32_t {
  Time,
  Duration,
  Released,
  Channel,
  Preset,
  Touch,
  NoiseKey,  ///< Integer: a hash of the seed and the note's serial number.
  Stopped,   ///< Integer, set by compiled code: the note ran away (endless loop, output out of range).
  Count
};

/// Where the cells of one instrument's notes lie in a group.
struct GroupLayout {
  uint32_t lanes = 1;
  uint32_t wideCells = 0;
  uint32_t narrowCells = 0;

  size_t wideOffset(uint32_t cell, uint32_t lane = 0) const { return (size_t{cell} * lanes + lane) * 8; }
  size_t narrowOffset(uint32_t cell, uint32_t lane = 0) const {
    return wideOffset(wideCells) + (size_t{cell} * lanes + lane) * 4;
  }
  size_t bytes() const { return narrowOffset(narrowCells); }
};

struct GroupRef {
  std::byte* state;  ///< Aligned to kGroupAlignment.
  uint32_t mask;     ///< Bit n: the note in lane n runs. Other lanes are left as they are.
};

/// Runs the i-pass, or an ordered k-pass, of the note in one lane.
using NotePass = void (*)(Engine*, std::byte* group, uint32_t lane);

/// Runs the k-pass of all notes in some groups.
using GroupPass = void (*)(Engine*, const GroupRef* groups, uint32_t groupCount);

/// Renders `frames` frames of all notes in some groups, from frame `first` of the block. It reads
/// Engine::buses, and adds its sum once to each of its channels in `mix`, which is laid out like them.
using AudioPass = void (*)(Engine*, const GroupRef* groups, uint32_t groupCount, float* mix, uint32_t first,
                           uint32_t frames);

}  // namespace saol
