#pragma once

// AudioSpecificConfig (ISO/IEC 14496-3 1.6.2): a few fields that all MPEG-4 audio has, then the
// configuration.

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "formats/bitstream/element_reader.h"
#include "formats/bitstream/elements.h"

namespace saol::bitstream {

/// The four object types of 5.6, by their audio object type.
enum class ObjectType : uint8_t { MainSynthetic = 13, Wavetable = 14, GeneralMidi = 15, Algorithmic = 16 };

std::string_view nameOf(ObjectType type);

/// The narrowest object type that holds `stream`.
ObjectType objectTypeFor(const Stream& stream);

/// An orchestra's own rate and channels win over these.
struct AudioFormat {
  ObjectType objectType = ObjectType::MainSynthetic;
  uint32_t sampleRate = 0;
  uint32_t channels = 0;  ///< 0 where the header has no code for the number.

  bool operator==(const AudioFormat&) const = default;
};

struct AudioConfig {
  AudioFormat format;
  Configuration configuration;
};

/// The audio object type of any MPEG-4 audio; 0 where `bytes` is too short to have one.
uint32_t audioObjectTypeOf(std::span<const uint8_t> bytes);
bool isStructuredAudio(uint32_t audioObjectType);

/// Throws InputError.
AudioConfig readAudioConfig(std::span<const uint8_t> bytes, const Origin& origin);

/// Throws DoesNotFit.
Blob writeAudioConfig(const AudioFormat& format, const Configuration& configuration);

}  // namespace saol::bitstream
