#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace saol::sasbf {

/// What shapes a voice. Numbers and units are those of the SoundFont generators (draft 5.9.3.1.2).
enum class Parameter : uint8_t {
  StartOffset = 0,
  EndOffset,
  LoopStartOffset,
  LoopEndOffset,
  StartCoarseOffset,
  ModLfoToPitch,
  VibLfoToPitch,
  ModEnvToPitch,
  Cutoff,
  Resonance,
  ModLfoToCutoff,
  ModEnvToCutoff,
  EndCoarseOffset,
  ModLfoToVolume,
  ChorusSend = 15,
  ReverbSend,
  Pan,
  ModLfoDelay = 21,
  ModLfoFrequency,
  VibLfoDelay,
  VibLfoFrequency,
  ModEnvDelay,
  ModEnvAttack,
  ModEnvHold,
  ModEnvDecay,
  ModEnvSustain,
  ModEnvRelease,
  KeyToModEnvHold,
  KeyToModEnvDecay,
  VolEnvDelay,
  VolEnvAttack,
  VolEnvHold,
  VolEnvDecay,
  VolEnvSustain,
  VolEnvRelease,
  KeyToVolEnvHold,
  KeyToVolEnvDecay,
  LoopStartCoarseOffset = 45,
  FixedKey,
  FixedVelocity,
  Attenuation,
  LoopEndCoarseOffset = 50,
  CoarseTune,
  FineTune,
  LoopMode = 54,
  ScaleTuning = 56,
  ExclusiveClass,
  RootKey,
  // SoundFont has no generators for these two.
  Shutdown,  ///< The release time of a voice that gives way to another, in timecents.
  KeyShift,  ///< Added to the key before zones are chosen, in cents.
};

inline constexpr size_t kGeneratorCount = static_cast<size_t>(Parameter::Shutdown);
inline constexpr size_t kParameterCount = static_cast<size_t>(Parameter::KeyShift) + 1;

/// No time at all, in timecents. It stays so whatever is added to it.
inline constexpr float kZeroTime = -std::numeric_limits<float>::infinity();
inline constexpr float kMinCutoff = 1500;
/// The cutoff, in absolute cents, from which a filter without resonance does nothing.
inline constexpr float kOpenCutoff = 13500;
/// The range of the volume envelope and of the amplifier, in centibels (draft 5.9.4.1.7).
inline constexpr float kSilentAttenuation = 960;

/// The values of Parameter::LoopMode that loop.
inline constexpr int kLoopAlways = 1;
inline constexpr int kLoopUntilRelease = 3;

struct Parameters {
  std::array<float, kParameterCount> values{};

  constexpr float& operator[](Parameter which) { return values[static_cast<size_t>(which)]; }
  constexpr float operator[](Parameter which) const { return values[static_cast<size_t>(which)]; }
};

struct ParameterLimits {
  Parameters lowest;
  Parameters highest;

  void clamp(Parameters& parameters) const;
};

/// Where the two formats disagree about the voice.
struct Dialect {
  Parameters defaults;
  ParameterLimits written;    ///< For the sum of preset and instrument.
  ParameterLimits modulated;  ///< For that sum with the modulators added.
  float attenuationUnit = 1;  ///< The centibels in one unit of written attenuation.
  bool convexModEnvAttack = false;
  bool shiftsKeys = false;          ///< Parameter::KeyShift is in use.
  bool classesSpanPresets = false;  ///< An exclusive class holds for a whole channel.
};

extern const Dialect kSoundFontDialect;
extern const Dialect kDlsDialect;

}  // namespace saol::sasbf
