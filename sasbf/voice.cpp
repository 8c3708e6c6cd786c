#include "sasbf/voice.h"

#include <cmath>
#include <utility>

#include "sasbf/units.h"

namespace saol::sasbf {
namespace {

using enum Parameter;
using Stage = Envelope::Stage;

/// Sequencers write drum notes of no length.
constexpr double kShortestNoteSeconds = 0.01;
constexpr double kCutSeconds = 0.005;
/// The lowest time that a SoundFont can state, and its default.
constexpr float kShortestTime = -12000;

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
      oscillator_(wave_->data, extentOf(*wave_, parameters_), bestKernels()),
      lowPass_(parameters_[Resonance], static_cast<float>(note.sampleRate)),
      volEnv_(shapeFrom(VolEnvDelay, kSilentAttenuation)),
      modEnv_(shapeFrom(ModEnvDelay, 1000)),
      sends_{.offset = note.offset},
      unityStep_(static_cast<double>(wave_->rate) / note.sampleRate),
      framesToHold_(static_cast<int32_t>(kShortestNoteSeconds * note.sampleRate)) {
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
  return parameters_[delay] <= kShortestTime ? 0 : framesOf(parameters_[delay]);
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
  finished_ |= isMuted();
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

Voice::Motion Voice::advance() {
  heedRequests();
  // An attack shorter than a block keeps its edge.
  const double rampFrames = volEnv_.stage() <= Stage::Attack ? volEnv_.framesToPeak() : kBlockFrames;
  sends_.rampFrames = static_cast<float>(std::clamp<double>(rampFrames, 1, kBlockFrames));
  volEnv_.advance(kBlockFrames);
  modEnv_.advance(kBlockFrames);
  note_.glideCents -= std::clamp(note_.glideCents, -glideStep_, glideStep_);
  const Motion motion{modEnvLevel(), modLfo_.advance(kBlockFrames), vibLfo_.advance(kBlockFrames)};
  aimSends(motion);
  return motion;
}

void Voice::aimSends(const Motion& motion) {
  const float ceiling = note_.choice.collection->dialect->modulated.lowest[Attenuation];
  const float attenuation =
      std::max(parameters_[Attenuation] + envelopeAttenuation() - motion.modLfo * parameters_[ModLfoToVolume],
               ceiling);
  finished_ = volEnv_.stage() == Stage::Ended;
  float gain = finished_ || attenuation >= kSilentAttenuation ? 0 : gainOfAttenuation(attenuation);
  if (volEnv_.stage() <= Stage::Attack) gain *= volEnv_.level();
  if (isCut()) {
    gain *= static_cast<float>(--fadeBlocksLeft_) / static_cast<float>(fadeBlocks_);
    finished_ |= fadeBlocksLeft_ == 0;
  }
  sends_.from = sends_.to;
  for (size_t bus = 0; bus < kBusCount; ++bus) sends_.to[bus] = gain * busGains_[bus];
}

bool Voice::oscillate(const Motion& motion, const Kernels& kernels, Block& block) {
  if (volEnv_.stage() == Stage::Delay) return false;  // The wave waits too.
  const float cents = pitch_ + note_.glideCents + motion.modEnv * parameters_[ModEnvToPitch] +
                      motion.modLfo * parameters_[ModLfoToPitch] + motion.vibLfo * parameters_[VibLfoToPitch];
  const bool sounds = !isMuted();
  oscillator_.render(unityStep_ * ratioOfCents(cents), kernels, sounds ? &block : nullptr);
  finished_ |= oscillator_.finished();
  return sounds;
}

Filter* Voice::aimFilter(const Motion& motion, const Block& block) {
  const float cutoff = parameters_[Cutoff] + motion.modEnv * parameters_[ModEnvToCutoff] +
                       motion.modLfo * parameters_[ModLfoToCutoff];
  return lowPass_.glideTo(cutoff, std::exchange(lastSample_, block.back()));
}

void Voice::mix(std::span<Voice* const> voices, size_t busCount, Buses& buses) {
  const Kernels& kernels = bestKernels();
  // A filter cannot be vectorised along time, so the voices that need one wait here to share a pass.
  alignas(32) std::array<Block, kLanes> blocks;
  std::array<Filter*, kLanes> filters;
  std::array<const Sends*, kLanes> sends;
  size_t waiting = 0;
  const auto flush = [&] {
    Filter idle;
    for (size_t lane = waiting; lane < kLanes; ++lane) {
      filters[lane] = &idle;
      blocks[lane] = {};
    }
    kernels.filter(filters.data(), blocks.data());
    for (size_t lane = 0; lane < waiting; ++lane) kernels.mix(blocks[lane], *sends[lane], busCount, buses);
    waiting = 0;
  };

  for (Voice* voice : voices) {
    const Motion motion = voice->advance();
    Block& block = blocks[waiting];
    if (!voice->oscillate(motion, kernels, block)) continue;
    filters[waiting] = voice->aimFilter(motion, block);
    sends[waiting] = &voice->sends_;
    if (!filters[waiting]) {
      kernels.mix(block, voice->sends_, busCount, buses);
    } else if (++waiting == kLanes) {
      flush();
    }
  }
  if (waiting > 0) flush();
}

}  // namespace saol::sasbf
