#include "tests/sasbf/bank_builder.h"

#include <cmath>
#include <numbers>

namespace saol::sasbf::test {
namespace {

Blob u8(int64_t value) { return {static_cast<char>(value & 0xFF)}; }

Blob recordName(const std::string& kind, size_t index) {
  std::string name = kind + std::to_string(index);
  name.resize(20);
  return name;
}

/// The bags, modulators and generators of the presets or of the instruments.
class BagTables {
 public:
  explicit BagTables(int targetGenerator) : targetGenerator_(targetGenerator) {}

  /// Returns the index of the first, for the header.
  Blob add(const std::vector<Bag>& bags) {
    const Blob first = u16(std::ssize(bags_) / 4);
    for (const Bag& bag : bags) {
      bags_ += nextIndices();
      for (const Generator& each : bag.generators) generators_ += u16(each.number) + u16(each.amount);
      if (bag.target) generators_ += u16(targetGenerator_) + u16(*bag.target);
      for (const ModulatorRecord& each : bag.modulators) {
        modulators_ += u16(each.source) + u16(static_cast<int>(each.destination)) + u16(each.amount) +
                       u16(each.control) + u16(each.transform);
      }
    }
    return first;
  }

  Blob chunks(const std::string& initial) const {
    return chunk(initial + "bag", bags_ + nextIndices()) + chunk(initial + "mod", modulators_ + Blob(10, 0)) +
           chunk(initial + "gen", generators_ + Blob(4, 0));
  }

 private:
  Blob nextIndices() const { return u16(std::ssize(generators_) / 4) + u16(std::ssize(modulators_) / 10); }

  int targetGenerator_;
  Blob bags_;
  Blob modulators_;
  Blob generators_;
};

/// Appends the sample to `data`, and returns its header without the name.
Blob addSample(const SampleRecord& sample, Blob& data) {
  Blob positions;
  if (sample.compressed.empty()) {
    const int64_t start = std::ssize(data) / 2;
    positions = u32(start) + u32(start + std::ssize(sample.points)) + u32(start + sample.loopStart) +
                u32(start + sample.loopEnd);
    data += pcm(sample.points) + pcm(Points(46));
  } else {
    positions = u32(std::ssize(data)) + u32(std::ssize(data) + std::ssize(sample.compressed)) +
                u32(sample.loopStart) + u32(sample.loopEnd);
    data += sample.compressed;
  }
  return positions + u32(sample.rate) + u8(sample.rootKey) + u8(sample.tuning) + u16(sample.link) +
         u16(sample.type | (sample.compressed.empty() ? 0 : 0x10));
}

Blob fixedPoint(double value) { return u32(std::llround(value * 65536)); }

Blob waveSampleChunk(const std::optional<WaveSample>& sample) {
  if (!sample) return {};
  return chunk("wsmp", u32(20) + u16(sample->unityKey) + u16(sample->fineTune) + fixedPoint(sample->gain) +
                           u32(0) + u32(1) + u32(16) + u32(sample->loopType) + u32(sample->loopStart) +
                           u32(sample->loopLength));
}

Blob regionList(const Region& region) {
  const Blob header = u16(region.lowKey) + u16(region.highKey) + u16(region.lowVelocity) +
                      u16(region.highVelocity) + u16(region.options) + u16(region.keyGroup);
  const Blob link = u16(region.linkOptions) + u16(0) + u32(region.speakers) + u32(region.wave);
  return list("rgn ",
              chunk("rgnh", header) + waveSampleChunk(region.sample) + chunk("wlnk", link) + region.more);
}

Blob waveList(const DlsWave& wave) {
  const int64_t blockSize = wave.channels * wave.bits / 8;
  const Blob format = u16(wave.tag) + u16(wave.channels) + u32(kRate) + u32(kRate * blockSize) +
                      u16(blockSize) + u16(wave.bits) + wave.formatTail;
  return list("wave", chunk("fmt ", format) + waveSampleChunk(wave.sample) + chunk("data", wave.data));
}

}  // namespace

Blob u16(int64_t value) { return u8(value) + u8(value >> 8); }
Blob u32(int64_t value) { return u16(value) + u16(value >> 16); }

Blob chunk(std::string_view name, const Blob& body) {
  return Blob(name) + u32(std::ssize(body)) + body + Blob(body.size() % 2, 0);
}

Blob list(std::string_view type, const Blob& body) { return chunk("LIST", Blob(type) + body); }
Blob riff(std::string_view type, const Blob& body) { return chunk("RIFF", Blob(type) + body); }

Points sine(size_t size, double period) {
  Points points(size);
  for (size_t i = 0; i < size; ++i) {
    const double phase = 2 * std::numbers::pi * static_cast<double>(i) / period;
    points[i] = static_cast<int16_t>(std::lround(16384 * std::sin(phase)));
  }
  return points;
}

Points steady(size_t size, int16_t value) {
  Points points(size, value);
  return points;
}

Blob pcm(const Points& points) { return {reinterpret_cast<const char*>(points.data()), 2 * points.size()}; }

Generator keyRange(int low, int high) { return {Parameter{43}, high << 8 | low}; }
Generator velocityRange(int low, int high) { return {Parameter{44}, high << 8 | low}; }

Blob SoundFont::file() const {
  Blob data;
  Blob sampleHeaders;
  for (size_t i = 0; i < samples.size(); ++i) {
    sampleHeaders += recordName("sample", i) + addSample(samples[i], data);
  }

  BagTables instrumentBags(53);
  Blob instrumentHeaders;
  for (size_t i = 0; i <= instruments.size(); ++i) {
    instrumentHeaders += recordName("instrument", i) +
                         instrumentBags.add(i < instruments.size() ? instruments[i] : std::vector<Bag>());
  }

  BagTables presetBags(41);
  Blob presetHeaders;
  for (size_t i = 0; i <= presets.size(); ++i) {
    const PresetRecord preset = i < presets.size() ? presets[i] : PresetRecord{.bags = {}};
    presetHeaders += recordName("preset", i) + u16(preset.program) + u16(preset.bank) +
                     presetBags.add(preset.bags) + Blob(12, 0);
  }

  const Blob sampleList =
      padsSamples ? list("sdta", chunk("smpl", data) + afterSamples)
                  : "LIST" + u32(std::ssize(data) + 12) + "sdtasmpl" + u32(std::ssize(data)) + data;
  const Blob records = chunk("phdr", presetHeaders) + presetBags.chunks("p") +
                       chunk("inst", instrumentHeaders) + instrumentBags.chunks("i") +
                       chunk("shdr", sampleHeaders + Blob(46, 0));
  return riff("sfbk", list("INFO", chunk("ifil", u16(2) + u16(4)) + moreInfo + chunk("INAM", "Test bank")) +
                          sampleList + list("pdta", records) + afterLists);
}

SoundFont soundFontOf(Points points, const std::vector<Generator>& generators) {
  SoundFont font{.samples = {{std::move(points)}}};
  font.zone().generators.insert(font.zone().generators.end(), generators.begin(), generators.end());
  return font;
}

Blob connections(int level, const std::vector<Connection>& blocks) {
  Blob body = u32(8) + u32(std::ssize(blocks));
  for (const Connection& block : blocks) {
    body += u16(block.source) + u16(block.control) + u16(block.destination) + u16(block.transform) +
            fixedPoint(block.value);
  }
  return chunk(level == 1 ? "art1" : "art2", body);
}

Blob articulation(int level, const std::vector<Connection>& blocks) {
  return list(level == 1 ? "lart" : "lar2", connections(level, blocks));
}

Blob Dls::file() const {
  Blob instrumentLists;
  for (const DlsInstrument& instrument : instruments) {
    Blob regions;
    for (const Region& region : instrument.regions) regions += regionList(region);
    const Blob header = u32(std::ssize(instrument.regions)) + u32(instrument.bank) + u32(instrument.program);
    instrumentLists += list("ins ", chunk("insh", header) + list("lrgn", regions) + instrument.more);
  }
  Blob offsets;
  Blob pool;
  for (const DlsWave& wave : waves) {
    offsets += u32(std::ssize(pool));
    pool += waveList(wave);
  }
  const Blob table = chunk("ptbl", u32(8) + u32(std::ssize(waves)) + offsets);
  return riff("DLS ", more + chunk("colh", u32(std::ssize(instruments))) + list("lins", instrumentLists) +
                          (tableComesLast ? list("wvpl", pool) + table : table + list("wvpl", pool)));
}

}  // namespace saol::sasbf::test
