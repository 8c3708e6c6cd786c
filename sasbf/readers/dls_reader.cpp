#include "sasbf/readers/dls_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "sasbf/readers/dls_articulation.h"
#include "sasbf/readers/dls_condition.h"
#include "sasbf/readers/sample_decoder.h"
#include "support/diagnostics.h"
#include "support/repair_log.h"

namespace saol::sasbf {
namespace {

using enum Parameter;

constexpr float kHardPan = 500;

/// A `wsmp` chunk: how a wave is tuned and looped.
struct WaveSample {
  uint16_t unityKey = 60;
  int16_t fineTune = 0;
  float gain = 0;
  int loopMode = 0;
  uint32_t loopStart = 0;
  uint32_t loopLength = 0;
};

WaveSample readWaveSample(const ByteReader& chunk) {
  ByteReader header = chunk;
  const size_t headerSize = std::max<size_t>(header.u32le(), 20);
  WaveSample sample{header.u16le(), header.s16le(), static_cast<float>(header.s32le()) / 65536};
  header.skip(4);
  if (header.u32le() == 0) return sample;
  ByteReader loop = chunk;
  loop.skip(headerSize + 4);
  const uint32_t type = loop.u32le();
  sample.loopStart = loop.u32le();
  sample.loopLength = loop.u32le();
  if (sample.loopLength > 0) sample.loopMode = type == 0 ? kLoopAlways : kLoopUntilRelease;
  return sample;
}

void setOffset(Parameters& parameters, Parameter fine, Parameter coarse, uint64_t points) {
  parameters[fine] = static_cast<float>(points % 32768);
  parameters[coarse] = static_cast<float>(points >> 15);
}

void applyWaveSample(const WaveSample& sample, Parameters& parameters) {
  parameters[RootKey] = sample.unityKey;
  parameters[FineTune] += sample.fineTune;
  parameters[Attenuation] -= sample.gain;
  parameters[LoopMode] = static_cast<float>(sample.loopMode);
  setOffset(parameters, LoopStartOffset, LoopStartCoarseOffset, sample.loopStart);
  setOffset(parameters, LoopEndOffset, LoopEndCoarseOffset, uint64_t{sample.loopStart} + sample.loopLength);
}

Range readRange(ByteReader& header) {
  const auto low = static_cast<uint8_t>(std::min<uint16_t>(header.u16le(), 128));
  return {low, static_cast<uint8_t>(std::min<uint16_t>(header.u16le(), 127))};
}

ByteReader required(const RiffList& chunks, std::string_view name, const RiffChunk& parent) {
  const RiffChunk* chunk = chunks.find(name);
  if (!chunk) parent.body.fail(fmt::format("no '{}' chunk", name));
  return chunk->body;
}

/// A wave of the pool, whose channels are consecutive waves of the collection.
struct PooledWave {
  size_t offset = 0;  ///< As the pool table counts.
  uint32_t first = 0;
  uint32_t channels = 0;  ///< 0 where it cannot be played.
  WaveSample sample;
};

class DlsReader {
 public:
  DlsReader(const ByteReader& file, uint32_t playbackRate, RepairLog& repairs)
      : file_(file),
        playbackRate_(playbackRate),
        repairs_(repairs),
        chunks_(RiffList::ofFile(file, repairs)) {}

  Collection read() && {
    if (!conditionHolds(chunks_, playbackRate_, repairs_)) {
      chunks_.find("cdl ")->body.fail("the bank's conditional chunk asks for another synthesizer");
    }
    if (chunks_.find("pgal"))
      repairs_.add("the alias table 'pgal' is not read, so some programs will be missing");
    collection_.dialect = &kDlsDialect;
    collection_.name = nameIn(chunks_);
    readWavePool();
    readPoolTable();
    for (const RiffChunk& chunk : chunks_.list("lins", repairs_)) {
      if (chunk.name == "ins ") salvage("skipping a damaged instrument", [&] { readInstrument(chunk); });
    }
    collection_.format = isLevel2_ ? "DLS Level 2" : "DLS Level 1";
    return std::move(collection_);
  }

 private:
  /// One bad part does not refuse the bank.
  template <class Step>
  void salvage(std::string_view repair, const Step& step) {
    try {
      step();
    } catch (const InputError& fault) {
      repairs_.add(repair, fault.what());
    }
  }

  std::string nameIn(const RiffList& chunks) const { return chunks.list("INFO", repairs_).text("INAM"); }

  void readWavePool() {
    const RiffChunk* pool = chunks_.find("wvpl");
    if (!pool || pool->body.atEnd()) file_.fail("the bank has no sample data");
    for (const RiffChunk& chunk : RiffList(pool->body, repairs_)) {
      if (chunk.name != "wave" && chunk.name != "WAVE") continue;
      pool_.push_back({chunk.offset - pool->body.offset(), static_cast<uint32_t>(collection_.waves.size())});
      salvage("a wave cannot be played, and is silent", [&] { readWave(chunk, pool_.back()); });
    }
  }

  void readWave(const RiffChunk& list, PooledWave& pooled) {
    const RiffList chunks(list.body, repairs_);
    ByteReader header = required(chunks, "fmt ", list);
    WaveFormat format{header.u16le(), header.u16le(), header.u32le()};
    header.skip(6);
    format.bits = header.u16le();
    if (const RiffChunk* sample = chunks.find("wsmp")) pooled.sample = readWaveSample(sample->body);

    const std::vector<SampleData> channels =
        decodeWave(required(chunks, "data", list).rest(), format, collection_);
    if (channels.empty()) {
      list.body.fail(
          fmt::format("format {} with {} bits and {} channels", format.tag, format.bits, format.channels));
    }
    std::string name = nameIn(chunks);
    if (name.empty()) name = fmt::format("wave {}", pool_.size() - 1);
    for (const SampleData& data : channels) {
      collection_.waves.push_back({.name = name, .data = data, .end = data.size, .rate = format.rate});
    }
    pooled.channels = static_cast<uint32_t>(channels.size());
  }

  void readPoolTable() {
    const RiffChunk* chunk = chunks_.find("ptbl");
    if (!chunk) file_.fail("the DLS bank has no 'ptbl' chunk; the file may be cut short");
    ByteReader table = chunk->body;
    const size_t headerSize = std::max<size_t>(table.u32le(), 8);
    const size_t count = table.u32le();
    table.skip(headerSize - 8);
    while (table_.size() < count && table.remaining() >= 4) {
      const size_t offset = table.u32le();
      const auto found = std::ranges::lower_bound(pool_, offset, {}, &PooledWave::offset);
      table_.push_back(found != pool_.end() && found->offset == offset ? &*found : nullptr);
    }
  }

  /// A zone with the articulation among `chunks`, if they have one that is meant for this synthesizer.
  std::optional<Zone> readArticulation(const RiffList& chunks, bool drums) {
    std::optional<Articulation> articulation;
    for (const std::string_view type : {"lart", "lar2"}) {
      for (const RiffChunk& list : chunks) {
        if (list.name != type) continue;
        const RiffList parts(list.body, repairs_);
        if (!conditionHolds(parts, playbackRate_, repairs_)) continue;
        for (const RiffChunk& part : parts) {
          if (part.name != "art1" && part.name != "art2") continue;
          isLevel2_ |= type == "lar2" || part.name == "art2";
          if (!articulation) articulation.emplace(drums);
          articulation->read(part, repairs_);
        }
      }
    }
    return articulation ? std::optional(articulation->zone(repairs_)) : std::nullopt;
  }

  void readInstrument(const RiffChunk& list) {
    const RiffList chunks(list.body, repairs_);
    ByteReader header = required(chunks, "insh", list);
    header.skip(4);
    const uint32_t bankWord = header.u32le();
    const uint16_t bank = bankWord >> 8 & 0x7F;
    const PresetAddress address{bankWord >> 31 != 0 || bank == kGeneralMidiDrums, bank,
                                static_cast<uint8_t>(bankWord & 0x7F),
                                static_cast<uint8_t>(header.u32le() & 0x7F)};

    Instrument instrument{nameIn(chunks)};
    const Zone common =
        readArticulation(chunks, address.drums).value_or(Articulation(address.drums).zone(repairs_));
    for (const RiffChunk& region : chunks.list("lrgn", repairs_)) {
      if (region.name != "rgn " && region.name != "rgn2") continue;
      isLevel2_ |= region.name == "rgn2";
      salvage("skipping a damaged region", [&] { readRegion(region, common, address.drums, instrument); });
    }
    const Zone whole{.target = static_cast<uint32_t>(collection_.instruments.size())};
    collection_.presets.push_back({address, instrument.name, {whole}});
    collection_.instruments.push_back(std::move(instrument));
  }

  void readRegion(const RiffChunk& list, const Zone& common, bool drums, Instrument& instrument) {
    const RiffList chunks(list.body, repairs_);
    if (!conditionHolds(chunks, playbackRate_, repairs_)) return;
    Zone zone = readArticulation(chunks, drums).value_or(common);

    ByteReader header = required(chunks, "rgnh", list);
    zone.keys = readRange(header);
    zone.velocities = readRange(header);
    if (zone.velocities.high == 0) zone.velocities = {};
    zone.selfExclusive = (header.u16le() & 1) == 0;
    zone.parameters[ExclusiveClass] = header.u16le();

    ByteReader link = required(chunks, "wlnk", list);
    const bool isMultichannel = link.u16le() & 2;
    link.skip(2);
    const uint32_t speakers = link.u32le();
    const uint32_t index = link.u32le();
    if (index >= table_.size() || !table_[index])
      list.body.fail(fmt::format("no wave {} in the pool", index));
    const PooledWave& wave = *table_[index];
    const RiffChunk* sample = chunks.find("wsmp");
    applyWaveSample(sample ? readWaveSample(sample->body) : wave.sample, zone.parameters);

    for (uint32_t channel = 0; channel < wave.channels; ++channel) {
      const uint32_t speaker = wave.channels == 2 ? channel + 1 : isMultichannel ? speakers : 0;
      if (speaker == 1 || speaker == 2) zone.parameters[Pan] = speaker == 1 ? -kHardPan : kHardPan;
      zone.target = wave.first + channel;
      instrument.zones.push_back(zone);
    }
  }

  ByteReader file_;
  uint32_t playbackRate_;
  RepairLog& repairs_;
  RiffList chunks_;
  std::vector<PooledWave> pool_;
  std::vector<const PooledWave*> table_;  ///< Null where an entry points at no wave.
  bool isLevel2_ = false;
  Collection collection_;
};

}  // namespace

Collection readDls(const ByteReader& file, uint32_t playbackRate, RepairLog& repairs) {
  return DlsReader(file, playbackRate, repairs).read();
}

}  // namespace saol::sasbf
