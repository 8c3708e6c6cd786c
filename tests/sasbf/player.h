#pragma once

// Plays a bank, and measures what comes out.

#include <memory>
#include <string>
#include <vector>

#include "sasbf/bank/channel.h"
#include "sasbf/readers/load_bank.h"
#include "sasbf/synth/synthesizer.h"
#include "tests/sasbf/bank_builder.h"

namespace saol::sasbf::test {

using Signal = std::vector<float>;

double decibels(double ratio);
/// From its rising zero crossings.
double hertzOf(const Signal& signal);
double rmsOf(const Signal& signal);
double peakOf(const Signal& signal);
/// The largest change from one sample to the next.
double largestStepOf(const Signal& signal);
double largestDifference(const Signal& one, const Signal& other);

/// Scaled so that a centred note of `steady()` with no attenuation is 1 on either side.
struct Sound {
  Signal left;
  Signal right;

  Sound between(double from, double to) const;
  /// The left sample at this time.
  double at(double seconds) const;
  /// Of a `sine()` on the left, in dB below one with no attenuation.
  double level() const;
  /// Of the left side, in cents from kSineHertz.
  double cents() const;
  bool silent() const { return peakOf(left) == 0 && peakOf(right) == 0; }
};

struct LoadedBank {
  std::shared_ptr<const Bank> bank;
  std::vector<std::string> warnings;
};

LoadedBank load(const Blob& file);
/// Why the file is refused; empty where it is not.
std::string refusalOf(const Blob& file);

/// A synthesizer with no effects, on which every channel is at full volume.
class Player {
 public:
  explicit Player(const Blob& file, SynthesizerOptions options = {.effects = false});

  const std::vector<std::string>& warnings() const { return loaded_.warnings; }
  Synthesizer& synthesizer() { return synthesizer_; }

  /// The channel of the messages that follow, from 0.
  Player& on(int channel);
  Player& send(midi::Command kind, int data1, int data2 = 0);
  Player& press(int key = 60, int velocity = 127) { return send(midi::Command::NoteOn, key, velocity); }
  Player& lift(int key = 60) { return send(midi::Command::NoteOff, key); }
  Player& control(int number, int value) { return send(midi::Command::ControlChange, number, value); }
  Player& program(int number) { return send(midi::Command::ProgramChange, number); }
  Player& bend(int value) { return send(midi::Command::PitchWheel, value & 127, value >> 7); }
  Player& parameter(Rpn number, int high, int low = 0);
  Player& exclusive(const std::vector<uint8_t>& message);
  Player& wait(double seconds);

  Sound play(double seconds);
  /// A tenth of a second, after every short ramp is over.
  Sound listen() { return wait(0.02).play(0.1); }
  /// The sound of one note, which is then silenced.
  Sound audition(int key = 60, int velocity = 127);

 private:
  LoadedBank loaded_;
  Synthesizer synthesizer_;
  uint32_t rate_;
  int channel_ = 0;
};

}  // namespace saol::sasbf::test
