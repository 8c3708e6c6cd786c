#include "sasbf/voice/voice.h"

#include <cmath>
#include <utility>

#include "sasbf/voice/units.h"

namespace saol::sasbf {
namespace {

using enum Parameter;
using Stage = Envelope::Stage;

/// Sequencers write drum notes of no length.
constexpr double kMinNoteSeconds = 0.01;
constexpr double kCutSeconds = 0.005;
/// The lowest time that a SoundFont can state, and its default.
constexpr float kMinTime = -12000;

/// Where an amplitude stands, from 0 to 1, on the volume envelope's scale of decibels.
float heightOfAmplitude(float amplitude) {
  return static_cast<float>(std::max(1 + 200 * std::log10(double{amplitude}) / kSilentAttenuation, 0.0));
}

NoteInputs inputsOf(const NoteStart& note, const Layer& layer) {
  const auto fixed = [&](Parameter parameter, uint8_t played) {
    const float value = layer.zone->parameters[parameter];
    return value >= 0 && value <= 127 ? static_cast<uint8_t>(value) : played;
  };
  return {note.channel, note.key, fixed(FixedKey, layer.key), fixed(FixedVelocity, note.velocity)};
}

}  // namespace

Voice::Voice(const NoteStart& note, const Layer& layer)
    : note_(note),
      layer_(layer),
      wave_(&note.choice.collection->waves[layer.zone->target]),
      inputs_(inputsOf(note, layer)),
      parameters_(modulatedParameters()),
      revision_(note.channel->revision()),
      oscillator_(wave_->data, extentOf(*wave_, parameters_)),
      lowPass_(parameters_[Resonance], static_cast<float>(note.sampleRate)),
      volEnv_(shapeFrom(VolEnvDelay, kSilentAttenuation)),
      modEnv_(shapeFrom(ModEnvDelay, 1000)),
      sends_{.offset = note.offset},
      unityStep_(static_cast<double>(wave_->rate) / note.sampleRate),
      lowestAttenuation_(note.choice.collection->dialect->modulated.lowest[Attenuation]),
      framesToHold_(static_cast<int32_t>(kMinNoteSeconds * note.sampleRate)) {
  modLfo_.setDelay(delayFrames(ModLfoDelay));
  vibLfo_.setDelay(delayFrames(VibLfoDelay));
  if (note.glideCents != 0) {
    glideStep_ =
        std::abs(note.glideCents) * kBlockFrames / (note.glideSeconds * static_cast<float>(note.sampleRate));
  }
  exclusiveClass_ = static_cast<uint16_t>(parameters_[ExclusiveClass]);
  if (exclusiveClass_ != 0)
    note.channel->claim(exclusiveClass_) = {note.choice.preset, note.number, exclusiveClass_};
  deriveFromParameters();
}

Parameters Voice::modulatedParameters() const {
  const Dialect& dialect = *note_.choice.collection->dialect;
  Parameters sum = layer_.zone->parameters;
  for (size_t i = 0; i < kParameterCount; ++i) sum.values[i] += layer_.presetZone->parameters.values[i];
  dialect.written.clamp(sum);
  sum[Attenuation] *= dialect.attenuationUnit;
  for (const Zone* zone : {layer_.zone, layer_.presetZone}) {
    for (const Modulator& modulator : zone->modulators)
      sum[modulator.destination] += modulator.value(inputs_);
  }
  const auto keysBelowMiddle = static_cast<float>(60 - inputs_.key);
  sum[ModEnvHold] += keysBelowMiddle * sum[KeyToModEnvHold];
  sum[ModEnvDecay] += keysBelowMiddle * sum[KeyToModEnvDecay];
  sum[VolEnvHold] += keysBelowMiddle * sum[KeyToVolEnvHold];
  sum[VolEnvDecay] += keysBelowMiddle * sum[KeyToVolEnvDecay];
  dialect.modulated.clamp(sum);
  return sum;
}

void Voice::followChannel() {
  revision_ = note_.channel->revision();
  parameters_ = modulatedParameters();
  deriveFromParameters();
}

void Voice::deriveFromParameters() {
  const float rootKey = parameters_[RootKey] >= 0 ? parameters_[RootKey] : wave_->rootKey;
  pitch_ = (static_cast<float>(inputs_.key) - rootKey) * parameters_[ScaleTuning] +
           100 * parameters_[CoarseTune] + parameters_[FineTune] + wave_->tuning;
  if (!note_.choice.preset->address.drums) pitch_ += note_.channel->tuning(note_.key);

  const double rate = note_.sampleRate;
  modLfo_.setFrequency(hertzOfCents(parameters_[ModLfoFrequency]) / rate);
  vibLfo_.setFrequency(hertzOfCents(parameters_[VibLfoFrequency]) / rate);

  const float gain = lowPass_.gain() * note_.channel->masterGain();
  const float pan = parameters_[Pan] / 1000;
  busGains_ = {gain * quarterSine(0.5F - pan), gain * quarterSine(0.5F + pan),
               gain * parameters_[ReverbSend] / 1000, gain * parameters_[ChorusSend] / 1000};
}

double Voice::framesOf(float timecents) const { return double{ratioOfCents(timecents)} * note_.sampleRate; }

double Voice::delayFrames(Parameter delay) const {
  return parameters_[delay] <= kMinTime ? 0 : framesOf(parameters_[delay]);
}

/// The parameters of both envelopes follow their delay in the same order.
Envelope::Shape Voice::shapeFrom(Parameter delay, float sustainRange) const {
  const auto stages = std::span(parameters_.values).subspan(static_cast<size_t>(delay));
  return {delayFrames(delay), framesOf(stages[1]), framesOf(stages[2]), framesOf(stages[3]),
          1 - stages[4] / sustainRange};
}

float Voice::modEnvLevel() const {
  const bool isConvex =
      modEnv_.stage() == Stage::Attack && note_.choice.collection->dialect->convexModEnvAttack;
  return isConvex ? applyCurve(Curve::Convex, modEnv_.level()) : modEnv_.level();
}

/// The attack is linear in amplitude, and is applied as such. The other stages are linear in decibels.
float Voice::envelopeAttenuation() const {
  return volEnv_.stage() <= Stage::Attack ? 0 : kSilentAttenuation * (1 - volEnv_.level());
}

float Voice::loudness() const { return gainOfAttenuation(parameters_[Attenuation] + envelopeAttenuation()); }

void Voice::startRelease(double frames) {
  const float level = volEnv_.level();
  volEnv_.release(volEnv_.stage() == Stage::Attack ? heightOfAmplitude(level) : level, frames);
  if (released_) return;
  released_ = true;
  modEnv_.release(modEnvLevel(), framesOf(parameters_[ModEnvRelease]));
  oscillator_.release();
}

void Voice::shutDown() {
  const bool isFaster = !released_ || parameters_[Shutdown] < parameters_[VolEnvRelease];
  if (isFaster) startRelease(framesOf(parameters_[Shutdown]));
  exclusiveClass_ = 0;
}

void Voice::cut() {
  if (isCut()) return;
  fadeBlocks_ = fadeBlocksLeft_ = 1 + static_cast<int32_t>(kCutSeconds * note_.sampleRate / kBlockFrames);
  finished_ |= muted_;
}

bool Voice::hasLostItsClass() const {
  if (exclusiveClass_ == 0) return false;
  const Channel::Claim& claim = note_.channel->claim(exclusiveClass_);
  return claim.note != note_.number && claim.exclusiveClass == exclusiveClass_ &&
         (claim.preset == note_.choice.preset || note_.choice.collection->dialect->classesSpanPresets);
}

void Voice::heedRequests() {
  if (revision_ != note_.channel->revision()) followChannel();
  if (hasLostItsClass()) shutDown();
  if (framesToHold_ > 0) {
    framesToHold_ -= kBlockFrames;
  } else if (releaseWanted_ && !released_) {
    startRelease(framesOf(parameters_[VolEnvRelease]));
  }
}

/// The attack, and the fade of a voice that is cut.
float Voice::advanceFade() {
  float fade = volEnv_.stage() <= Stage::Attack ? volEnv_.level() : 1;
  if (isCut()) {
    fade *= static_cast<float>(--fadeBlocksLeft_) / static_cast<float>(fadeBlocks_);
    finished_ |= fadeBlocksLeft_ == 0;
  }
  return fade;
}

Voice::Aim Voice::advance() {
  heedRequests();
  sends_.slope = 1.0F / kBlockFrames;
  if (volEnv_.stage() <= Stage::Attack) {  // An attack shorter than a block keeps its edge.
    sends_.slope = 1 / static_cast<float>(std::clamp<double>(volEnv_.framesToPeak(), 1, kBlockFrames));
  }
  volEnv_.advance(kBlockFrames);
  modEnv_.advance(kBlockFrames);
  finished_ = volEnv_.stage() == Stage::Ended;
  if (note_.glideCents != 0) note_.glideCents -= std::clamp(note_.glideCents, -glideStep_, glideStep_);

  const float modEnv = modEnvLevel();
  const float modLfo = modLfo_.advance(kBlockFrames);
  const float vibLfo = vibLfo_.advance(kBlockFrames);
  const float attenuation =
      parameters_[Attenuation] + envelopeAttenuation() - modLfo * parameters_[ModLfoToVolume];
  const bool isSilent = finished_ || attenuation >= kSilentAttenuation;
  const float fade = advanceFade();
  return {pitch_ + note_.glideCents + modEnv * parameters_[ModEnvToPitch] +
              modLfo * parameters_[ModLfoToPitch] + vibLfo * parameters_[VibLfoToPitch],
          std::max(attenuation, lowestAttenuation_),
          parameters_[Cutoff] + modEnv * parameters_[ModEnvToCutoff] + modLfo * parameters_[ModLfoToCutoff],
          isSilent ? 0 : fade};
}

bool Voice::oscillate(float pitchRatio, float gain, const Kernels& kernels, Block& block) {
  muted_ = std::exchange(gain_, gain) + gain == 0;
  sends_.from = sends_.to;
  for (size_t bus = 0; bus < kBusCount; ++bus) sends_.to[bus] = gain * busGains_[bus];
  if (volEnv_.stage() == Stage::Delay) return false;  // The wave waits too.
  oscillator_.render(unityStep_ * pitchRatio, kernels, muted_ ? nullptr : &block);
  finished_ |= oscillator_.finished();
  return !muted_;
}

/// A filter cannot be vectorised along time, so the voices that need one wait here to share a pass.
class Voice::FilterQueue {
 public:
  FilterQueue(const Kernels& kernels, size_t busCount, Buses& buses)
      : kernels_(kernels), busCount_(busCount), buses_(buses) {}

  Block& nextBlock() { return blocks_[waiting_]; }

  /// Takes the voice that has filled `nextBlock`.
  void add(Voice& voice, float cutoff) {
    if (!voice.lowPass_.isNeededAt(cutoff)) {
      voice.lastSample_ = nextBlock().back();
      kernels_.mix(nextBlock(), voice.sends_, busCount_, buses_);
      return;
    }
    voice.lowPass_.enter(filters_, waiting_, cutoff, voice.lastSample_);
    voices_[waiting_++] = &voice;
    if (waiting_ == kLanes) flush();
  }

  void flush() {
    if (waiting_ == 0) return;
    std::fill(blocks_.begin() + static_cast<ptrdiff_t>(waiting_), blocks_.end(), Block{});
    filters_.nyquist = static_cast<float>(voices_[0]->note_.sampleRate) / 2;
    kernels_.filter(filters_, blocks_.data());
    for (size_t lane = 0; lane < waiting_; ++lane) {
      voices_[lane]->lowPass_.leave(filters_, lane);
      kernels_.mix(blocks_[lane], voices_[lane]->sends_, busCount_, buses_);
    }
    waiting_ = 0;
  }

 private:
  alignas(64) std::array<Block, kLanes> blocks_;
  FilterLanes filters_;
  std::array<Voice*, kLanes> voices_;
  size_t waiting_ = 0;
  const Kernels& kernels_;
  size_t busCount_;
  Buses& buses_;
};

void Voice::mix(std::span<Voice* const> voices, size_t busCount, Buses& buses) {
  const Kernels& kernels = availableKernels().front();
  FilterQueue queue(kernels, busCount, buses);
  for (size_t first = 0; first < voices.size(); first += kLanes) {
    const auto batch = voices.subspan(first, std::min(kLanes, voices.size() - first));
    std::array<Aim, kLanes> aims;
    Lanes pitchRatios{};
    Lanes gains{};
    for (size_t lane = 0; lane < batch.size(); ++lane) {
      aims[lane] = batch[lane]->advance();
      pitchRatios[lane] = aims[lane].pitch * (1.0F / 1200);
      gains[lane] = aims[lane].attenuation * -kOctavesPerCentibel;
    }
    kernels.raiseTwoTo(pitchRatios);
    kernels.raiseTwoTo(gains);
    for (size_t lane = 0; lane < batch.size(); ++lane) {
      if (batch[lane]->oscillate(pitchRatios[lane], gains[lane] * aims[lane].fade, kernels,
                                 queue.nextBlock())) {
        queue.add(*batch[lane], aims[lane].cutoff);
      }
    }
  }
  queue.flush();
}

}  // namespace saol::sasbf
