#include "sasbf/bank/modulator.h"

#include <algorithm>
#include <cmath>

namespace saol::sasbf {
namespace {

/// A MIDI value, and how many values its field has.
struct Reading {
  float value = 0;
  float steps = 128;
};

/// A registered parameter whose high half is semitones.
float semitonesOf(uint16_t parameter, float lowStepsPerSemitone) {
  return static_cast<float>(parameter >> 7) + static_cast<float>(parameter & 127) / lowStepsPerSemitone;
}

Reading read(const Source& source, const NoteInputs& note) {
  const Channel& channel = *note.channel;
  const auto of = [](int value, float steps = 128) { return Reading{static_cast<float>(value), steps}; };
  switch (source.input) {
    case Input::None: break;
    case Input::Controller: return of(channel.controller(source.controller));
    case Input::Velocity: return of(note.velocity);
    case Input::Key: return of(note.key);
    case Input::KeyPressure: return of(channel.keyPressure(note.struckKey));
    case Input::ChannelPressure: return of(channel.pressure());
    case Input::Wheel: return of(channel.wheel(), 16384);
    case Input::BendRange: return {semitonesOf(channel.parameter(Rpn::BendRange), 100), 127};
    case Input::FineTuning: return of(channel.parameter(Rpn::FineTuning), 16384);
    case Input::CoarseTuning: return of(channel.parameter(Rpn::CoarseTuning) >> 7);
  }
  return {};
}

bool isWheelVibrato(const Modulator& modulator) {
  return modulator.source.input == Input::Controller && modulator.source.controller == kModulationWheel &&
         (modulator.destination == Parameter::VibLfoToPitch ||
          modulator.destination == Parameter::ModLfoToPitch);
}

}  // namespace

float applyCurve(Curve curve, float x) {
  switch (curve) {
    case Curve::Linear: break;
    case Curve::Concave: return 1 - applyCurve(Curve::Convex, 1 - x);
    case Curve::Convex:
      return x <= 0 ? 0 : static_cast<float>(std::clamp(1 + 5.0 / 12 * std::log10(double{x}), 0.0, 1.0));
    case Curve::Switch: return x < 0.5F ? 0 : 1;
  }
  return x;
}

float Source::value(const NoteInputs& note) const {
  if (input == Input::None) return 1;
  const Reading reading = read(*this, note);
  // A one-sided logarithm has to reach its end at the top value; a switch must part 63 from 64 either way up.
  const bool spansAll = curve == Curve::Switch || (curve != Curve::Linear && !bipolar);
  const float rising = reading.value / (spansAll ? reading.steps - 1 : reading.steps);
  const float x = inverted ? 1 - rising : rising;
  if (!bipolar) return applyCurve(curve, x);
  if (curve == Curve::Switch) return 2 * applyCurve(curve, x) - 1;
  return std::copysign(applyCurve(curve, std::abs(2 * x - 1)), 2 * x - 1);
}

float Modulator::value(const NoteInputs& note) const {
  float result = amount * source.value(note) * control.value(note);
  // Banks are written for the default modulation depth range, half a semitone.
  if (isWheelVibrato(*this)) result *= 2 * semitonesOf(note.channel->parameter(Rpn::ModulationRange), 128);
  return absolute ? std::abs(result) : result;
}

}  // namespace saol::sasbf
