#include "formats/bitstream/containers/audio_config.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "formats/bitstream/element_writer.h"

namespace saol::bitstream {
namespace {

constexpr std::array<uint32_t, 13> kRates = {96000, 88200, 64000, 48000, 44100, 32000, 24000,
                                             22050, 16000, 12000, 11025, 8000,  7350};
constexpr uint32_t kExplicitRate = 15;
constexpr std::array<uint32_t, 8> kChannelCounts = {0, 1, 2, 3, 4, 5, 6, 8};

template <size_t Size>
uint32_t codeOf(uint32_t value, const std::array<uint32_t, Size>& table, uint32_t otherwise) {
  const auto found = std::ranges::find(table, value);
  return found == table.end() ? otherwise : static_cast<uint32_t>(found - table.begin());
}

AudioFormat readFormat(BitReader& bits) {
  AudioFormat format{static_cast<ObjectType>(bits.read(5))};
  const uint32_t rate = bits.read(4);
  if (rate == kExplicitRate) format.sampleRate = bits.read(24);
  if (rate < kRates.size()) format.sampleRate = kRates[rate];
  const uint32_t channels = bits.read(4);
  if (channels < kChannelCounts.size()) format.channels = kChannelCounts[channels];
  return format;
}

/// The syntax opens with `more_data = 1`, which some writers store and RFC 6295 does not. So a first 1 is
/// either that bit or the start of a chunk type: it was stored if the rest then fills the bytes.
Configuration readAfterAmbiguousBit(std::span<const uint8_t> bytes, BitReader& afterBit,
                                    const Origin& origin) {
  const auto readWithoutBit = [&] {
    BitReader bits(bytes);
    readFormat(bits);
    return readConfiguration(bits, origin);
  };
  Configuration withBit;
  try {
    withBit = readConfiguration(afterBit, origin);
    if (afterBit.available() <= 16) return withBit;
  } catch (const InputError& withBitError) {
    try {
      return readWithoutBit();
    } catch (const InputError&) {
      throw InputError(withBitError);
    }
  }
  try {
    return readWithoutBit();
  } catch (const InputError&) {
    return withBit;
  }
}

bool hasOnlyMidi(const AccessUnit& unit) {
  return std::ranges::all_of(unit.events,
                             [](const Event& event) { return std::holds_alternative<MidiMessages>(event); });
}

}  // namespace

std::string_view nameOf(ObjectType type) {
  switch (type) {
    case ObjectType::Wavetable: return "wavetable synthesis";
    case ObjectType::GeneralMidi: return "General MIDI";
    case ObjectType::Algorithmic: return "algorithmic synthesis";
    case ObjectType::MainSynthetic: break;
  }
  return "main synthetic";
}

ObjectType objectTypeFor(const Stream& stream) {
  const Configuration& content = stream.configuration;
  if (content.orchestras.empty() && content.score.empty() && content.samples.empty() &&
      content.names.empty() && std::ranges::all_of(stream.units, hasOnlyMidi)) {
    return content.banks.empty() ? ObjectType::GeneralMidi : ObjectType::Wavetable;
  }
  return content.banks.empty() && !content.midiFile ? ObjectType::Algorithmic : ObjectType::MainSynthetic;
}

uint32_t audioObjectTypeOf(std::span<const uint8_t> bytes) {
  constexpr uint32_t kEscape = 31;
  BitReader bits(bytes);
  if (!bits.has(5)) return 0;
  const uint32_t type = bits.read(5);
  return type == kEscape && bits.has(6) ? 32 + bits.read(6) : type;
}

bool isStructuredAudio(uint32_t audioObjectType) {
  return audioObjectType >= static_cast<uint32_t>(ObjectType::MainSynthetic) &&
         audioObjectType <= static_cast<uint32_t>(ObjectType::Algorithmic);
}

AudioConfig readAudioConfig(std::span<const uint8_t> bytes, const Origin& origin) {
  try {
    BitReader bits(bytes);
    const AudioFormat format = readFormat(bits);
    BitReader ahead(bytes);
    readFormat(ahead);
    return {format,
            ahead.readFlag() ? readAfterAmbiguousBit(bytes, ahead, origin) : readConfiguration(bits, origin)};
  } catch (const OutOfBits& cut) {
    throw InputError(origin.file,
                     fmt::format("the configuration is cut short at bit {}, before its first chunk",
                                 origin.firstBit + cut.size()));
  }
}

Blob writeAudioConfig(const AudioFormat& format, const Configuration& configuration) {
  BitWriter bits;
  bits.write(5, static_cast<uint8_t>(format.objectType));
  const uint32_t rate = codeOf(format.sampleRate, kRates, kExplicitRate);
  bits.write(4, rate);
  if (rate == kExplicitRate) bits.write(24, format.sampleRate);
  bits.write(4, codeOf(format.channels, kChannelCounts, 0));
  writeConfiguration(configuration, bits);
  bits.writeFlag(false);  // As in RFC 6295, E.4.
  return std::move(bits).finish();
}

}  // namespace saol::bitstream
