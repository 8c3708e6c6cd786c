#pragma once

#include <cstdint>

#include "sasbf/bank/channel.h"
#include "sasbf/bank/parameters.h"

namespace saol::sasbf {

enum class Input : uint8_t {
  None,  ///< Counts as 1.
  Controller,
  Velocity,
  Key,
  KeyPressure,
  ChannelPressure,
  Wheel,
  BendRange,  ///< 127 semitones are 1.
  FineTuning,
  CoarseTuning,
};

enum class Curve : uint8_t { Linear, Concave, Convex, Switch };

/// The curve at `x` in 0..1.
float applyCurve(Curve curve, float x);

/// What the sources of a voice's modulators read.
struct NoteInputs {
  const Channel* channel = nullptr;
  uint8_t struckKey = 0;  ///< As the note-on had it.
  uint8_t key = 0;        ///< As the zone hears it.
  uint8_t velocity = 0;
};

struct Source {
  Input input = Input::None;
  uint8_t controller = 0;
  Curve curve = Curve::Linear;
  bool inverted = false;
  bool bipolar = false;

  bool operator==(const Source&) const = default;
  /// In 0..1, or -1..1 where it is bipolar.
  float value(const NoteInputs& note) const;
};

/// Adds amount x source x control to a parameter: a SoundFont modulator, or a DLS connection block.
struct Modulator {
  Source source;
  Source control;
  Parameter destination = Parameter::Attenuation;
  float amount = 0;
  bool absolute = false;

  float value(const NoteInputs& note) const;
};

}  // namespace saol::sasbf
