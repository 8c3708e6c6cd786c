#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "sasbf/bank/selection.h"
#include "sasbf/voice/envelope.h"
#include "sasbf/voice/lfo.h"
#include "sasbf/voice/low_pass.h"
#include "sasbf/voice/oscillator.h"

namespace saol::sasbf {

/// What the voices of one note have in common.
struct NoteStart {
  PresetChoice choice;
  Channel* channel = nullptr;
  uint8_t key = 0;
  uint8_t velocity = 0;
  uint32_t sampleRate = 0;
  uint64_t number = 0;   ///< From Channel::countNote.
  uint32_t offset = 0;   ///< The frame of the buses at which it starts, below kBlockFrames.
  float glideCents = 0;  ///< Portamento: how far from its pitch it starts.
  float glideSeconds = 0;

  NoteInputs inputs() const { return {channel, key, key, velocity}; }
};

/// One layer of a note: oscillator, filter, amplifier and sends, moved by two envelopes, two LFOs and the
/// modulators (draft 5.9.4.1). It plays both kinds of bank.
class Voice {
 public:
  Voice(const NoteStart& note, const Layer& layer);

  /// The key is up.
  void release() { releaseWanted_ = true; }
  /// Gives way to another note, as fast as the bank says.
  void shutDown();
  /// Ends as fast as it can without a click.
  void cut();

  bool isCut() const { return fadeBlocks_ > 0; }
  bool finished() const { return finished_; }
  /// Whether it can be heard now or will be, with the controllers as they are.
  bool audible() const { return !finished_ && !(released_ && muted_); }
  /// The gain that it has, or is rising to.
  float loudness() const;
  const Zone& zone() const { return *layer_.zone; }

  /// Adds the next block of each voice to the first `busCount` buses. None may have finished.
  static void mix(std::span<Voice* const> voices, size_t busCount, Buses& buses);

 private:
  class FilterQueue;

  /// Where the envelopes and LFOs have taken the voice by the end of a block.
  struct Aim {
    float pitch;        ///< In cents from the wave's own.
    float attenuation;  ///< In centibels.
    float cutoff;       ///< In absolute cents.
    float fade;         ///< The part of the gain that is not in decibels.
  };

  Parameters modulatedParameters() const;
  void followChannel();
  void deriveFromParameters();
  double framesOf(float timecents) const;
  double delayFrames(Parameter delay) const;
  Envelope::Shape shapeFrom(Parameter delay, float sustainRange) const;
  float modEnvLevel() const;
  float envelopeAttenuation() const;
  bool hasLostItsClass() const;
  void startRelease(double frames);
  void heedRequests();
  float advanceFade();
  Aim advance();
  /// Works out the next block up to the filter. False where it is silent.
  bool oscillate(float pitchRatio, float gain, const Kernels& kernels, Block& block);

  NoteStart note_;
  Layer layer_;
  const Wave* wave_;
  NoteInputs inputs_;
  Parameters parameters_;
  uint32_t revision_;  ///< That of the channel when `parameters_` were worked out.

  Oscillator oscillator_;
  LowPass lowPass_;
  Envelope volEnv_;
  Envelope modEnv_;
  Lfo modLfo_;
  Lfo vibLfo_;
  Sends sends_;

  std::array<float, kBusCount> busGains_{};
  double unityStep_;  ///< The step that plays the wave at its own pitch.
  float pitch_ = 0;   ///< In cents from that, before the envelopes and LFOs.
  float gain_ = 0;    ///< At the end of the last block.
  float lowestAttenuation_;
  float glideStep_ = 0;   ///< Cents of portamento in one block.
  float lastSample_ = 0;  ///< Before the filter.
  int32_t framesToHold_;  ///< A release waits for these.
  bool releaseWanted_ = false;
  bool released_ = false;
  uint16_t exclusiveClass_ = 0;
  int32_t fadeBlocks_ = 0;  ///< The length of the fade, once it is cut.
  int32_t fadeBlocksLeft_ = 0;
  bool finished_ = false;
  bool muted_ = true;  ///< The last block had no gain at either end.
};

}  // namespace saol::sasbf
