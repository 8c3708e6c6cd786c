#include "sasbf/bank/parameters.h"

#include <algorithm>
#include <initializer_list>

namespace saol::sasbf {
namespace {

using enum Parameter;

constexpr float kUnlimited = std::numeric_limits<float>::infinity();
constexpr std::array kTimes = {ModLfoDelay,  VibLfoDelay, ModEnvDelay,   ModEnvAttack,
                               ModEnvHold,   ModEnvDecay, ModEnvRelease, VolEnvDelay,
                               VolEnvAttack, VolEnvHold,  VolEnvDecay,   VolEnvRelease};

constexpr void limit(ParameterLimits& limits, std::initializer_list<Parameter> parameters, float lowest,
                     float highest) {
  for (const Parameter parameter : parameters) {
    limits.lowest[parameter] = lowest;
    limits.highest[parameter] = highest;
  }
}

constexpr ParameterLimits noLimits() {
  ParameterLimits limits;
  limits.lowest.values.fill(-kUnlimited);
  limits.highest.values.fill(kUnlimited);
  return limits;
}

/// The table of draft 5.9.3.1.3.
constexpr ParameterLimits generatorLimits() {
  ParameterLimits limits = noLimits();
  for (const Parameter time : kTimes) limit(limits, {time}, -12000, 8000);
  limit(limits, {ModLfoDelay, VibLfoDelay, ModEnvDelay, ModEnvHold, VolEnvDelay, VolEnvHold}, -12000, 5000);
  limit(limits, {ModLfoToPitch, VibLfoToPitch, ModEnvToPitch, ModLfoToCutoff, ModEnvToCutoff}, -12000, 12000);
  limit(limits, {KeyToModEnvHold, KeyToModEnvDecay, KeyToVolEnvHold, KeyToVolEnvDecay}, -1200, 1200);
  limit(limits, {ModLfoFrequency, VibLfoFrequency}, -16000, 4500);
  limit(limits, {ChorusSend, ReverbSend, ModEnvSustain}, 0, 1000);
  limit(limits, {VolEnvSustain, Attenuation}, 0, 1440);
  limit(limits, {FixedKey, FixedVelocity, RootKey}, -1, 127);
  limit(limits, {Cutoff}, kMinCutoff, kOpenCutoff);
  limit(limits, {Resonance}, 0, 960);
  limit(limits, {ModLfoToVolume}, -960, 960);
  limit(limits, {Pan}, -500, 500);
  limit(limits, {CoarseTune}, -120, 120);
  limit(limits, {FineTune}, -99, 99);
  limit(limits, {ScaleTuning}, 0, 1200);
  limit(limits, {ExclusiveClass}, 0, 127);
  return limits;
}

constexpr Dialect soundFontDialect() {
  Dialect dialect{.written = generatorLimits(),
                  .modulated = generatorLimits(),
                  .attenuationUnit = 0.4F,
                  .convexModEnvAttack = true};
  limit(dialect.modulated, {FineTune}, -kUnlimited, kUnlimited);  // The wheel acts on it.
  for (const Parameter time : kTimes) dialect.defaults[time] = -12000;
  for (const Parameter unset : {FixedKey, FixedVelocity, RootKey}) dialect.defaults[unset] = -1;
  dialect.defaults[Cutoff] = kOpenCutoff;
  dialect.defaults[ScaleTuning] = 100;
  dialect.defaults[Shutdown] = -2000;
  return dialect;
}

constexpr Dialect dlsDialect() {
  Dialect dialect{.defaults = soundFontDialect().defaults,
                  .written = noLimits(),
                  .modulated = soundFontDialect().modulated,
                  .shiftsKeys = true,
                  .classesSpanPresets = true};
  for (const Parameter time : kTimes) {
    dialect.defaults[time] = kZeroTime;
    limit(dialect.modulated, {time}, kZeroTime, 8000);
  }
  limit(dialect.modulated, {Shutdown}, kZeroTime, 8000);
  limit(dialect.modulated, {Attenuation}, -480, 1440);
  limit(dialect.modulated, {ScaleTuning}, -1200, 1200);
  limit(dialect.modulated, {ExclusiveClass}, 0, 65535);
  dialect.defaults[ModLfoFrequency] = dialect.defaults[VibLfoFrequency] = -851.3F;  // 5 Hz
  dialect.defaults[ModLfoDelay] = dialect.defaults[VibLfoDelay] = -7972.6F;         // 10 ms
  dialect.defaults[Shutdown] = -7270.7F;                                            // 15 ms
  return dialect;
}

}  // namespace

constexpr Dialect kSoundFontDialect = soundFontDialect();
constexpr Dialect kDlsDialect = dlsDialect();

void ParameterLimits::clamp(Parameters& parameters) const {
  for (size_t i = 0; i < kParameterCount; ++i) {
    parameters.values[i] = std::min(std::max(parameters.values[i], lowest.values[i]), highest.values[i]);
  }
}

}  // namespace saol::sasbf
