#pragma once

// Writes small SoundFont and DLS files, sound or faulty.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sasbf/bank/parameters.h"

namespace saol::sasbf::test {

/// The bytes of a file, or of a part of one.
using Blob = std::string;

Blob u16(int64_t value);
Blob u32(int64_t value);
Blob chunk(std::string_view name, const Blob& body);
Blob list(std::string_view type, const Blob& body);
Blob riff(std::string_view type, const Blob& body);

using Points = std::vector<int16_t>;

inline constexpr uint32_t kRate = 44100;
/// The pitch of `sine()` at its root key, 60.
inline constexpr double kSineHertz = 441;

/// At half of full scale.
Points sine(size_t size = 1000, double period = 100);
/// A constant, whose sound is the gain of the voice.
Points steady(size_t size = 1000, int16_t value = 16384);
Blob pcm(const Points& points);

// SoundFont

struct Generator {
  Generator(Parameter parameter, int amount) : number(static_cast<uint16_t>(parameter)), amount(amount) {}

  uint16_t number;
  int amount;
};

Generator keyRange(int low, int high);
Generator velocityRange(int low, int high);
inline const Generator kLooped{Parameter::LoopMode, kLoopAlways};

struct ModulatorRecord {
  uint16_t source;
  Parameter destination;
  int amount;
  uint16_t control = 0;
  uint16_t transform = 0;
};

struct Bag {
  std::vector<Generator> generators;
  std::vector<ModulatorRecord> modulators;
  std::optional<int> target = 0;  ///< Nothing makes a global zone.
};

struct SampleRecord {
  Points points = sine();
  int64_t loopStart = 200;  ///< From the sample's start.
  int64_t loopEnd = 800;
  uint32_t rate = kRate;
  int rootKey = 60;
  int tuning = 0;
  uint16_t type = 1;
  uint16_t link = 0;
  Blob compressed;  ///< Stands in for `points`.
};

struct PresetRecord {
  int bank = 0;
  int program = 0;
  std::vector<Bag> bags = {{}};
};

/// As it stands, one preset of one looped sine.
struct SoundFont {
  std::vector<SampleRecord> samples = {{}};
  std::vector<std::vector<Bag>> instruments = {{{{kLooped}}}};
  std::vector<PresetRecord> presets = {{}};
  Blob moreInfo;
  Blob afterSamples;  ///< More chunks in 'sdta'.
  Blob afterLists;    ///< More chunks at the top level.
  bool padsSamples = true;

  Bag& zone() { return instruments[0][0]; }
  Blob file() const;
};

/// One looped zone with these generators besides.
SoundFont soundFontOf(Points points, const std::vector<Generator>& generators = {});

// DLS

struct Connection {
  uint16_t source;
  uint16_t control;
  uint16_t destination;
  double value;
  uint16_t transform = 0;
};

/// An 'art1' or 'art2' chunk.
Blob connections(int level, const std::vector<Connection>& blocks);
/// The same in its list.
Blob articulation(int level, const std::vector<Connection>& blocks);

struct WaveSample {
  int unityKey = 60;
  int fineTune = 0;
  double gain = 0;
  int loopStart = 200;
  int loopLength = 600;
  int loopType = 0;
};

struct Region {
  int lowKey = 0;
  int highKey = 127;
  int lowVelocity = 0;
  int highVelocity = 127;
  int options = 1;  ///< Not self-exclusive.
  int keyGroup = 0;
  int wave = 0;
  int linkOptions = 0;
  int speakers = 1;
  std::optional<WaveSample> sample;
  Blob more;
};

struct DlsInstrument {
  uint32_t bank = 0;
  int program = 0;
  std::vector<Region> regions = {{}};
  Blob more;
};

inline constexpr uint32_t kDlsDrums = 1U << 31;

struct DlsWave {
  Blob data = pcm(sine());
  int tag = 1;
  int bits = 16;
  int channels = 1;
  Blob formatTail;
  std::optional<WaveSample> sample = WaveSample{};
};

/// As it stands, one instrument of one looped sine.
struct Dls {
  std::vector<DlsInstrument> instruments = {{}};
  std::vector<DlsWave> waves = {{}};
  Blob more;
  bool tableComesLast = false;

  Region& region() { return instruments[0].regions[0]; }
  Blob file() const;
};

}  // namespace saol::sasbf::test
