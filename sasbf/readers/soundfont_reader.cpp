#include "sasbf/readers/soundfont_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "sasbf/bank/vorbis_sample.h"
#include "sasbf/readers/soundfont_zones.h"
#include "support/repair_log.h"
#include "support/riff.h"

namespace saol::sasbf {
namespace {

constexpr size_t kNameSize = 20;
constexpr uint16_t kDrumBank = 128;
constexpr uint16_t kVorbisSample = 0x10;
constexpr uint16_t kRomSample = 0x8000;

/// The limit on what the compressed samples of a bank may grow to. Real ones give under 20 points a byte.
size_t decodedPointLimit(size_t compressedBytes) {
  return std::min((size_t{1} << 22) + 200 * compressedBytes, size_t{1} << 30);
}

class SoundFontReader {
 public:
  SoundFontReader(const ByteReader& file, bool resident, RepairLog& repairs)
      : file_(file), resident_(resident), repairs_(repairs), chunks_(RiffList::ofFile(file, repairs)) {}

  Collection read() && {
    collection_.dialect = &kSoundFontDialect;
    readInfo();
    findSampleData();
    records_ = chunks_.list("pdta", repairs_);
    readWaves();
    readInstruments();
    readPresets();
    return std::move(collection_);
  }

 private:
  RecordTable table(std::string_view name, size_t recordSize) const {
    const RiffChunk* chunk = records_.find(name);
    if (!chunk) file_.fail(fmt::format("the SoundFont has no '{}' chunk; the file may be cut short", name));
    if (chunk->body.remaining() % recordSize != 0)
      repairs_.addAt("a chunk ends in part of a record", chunk->offset);
    return {chunk->body, recordSize};
  }

  /// The draft leaves these empty, and some writers leave them out.
  RecordTable modulatorTable(std::string_view name) const {
    constexpr size_t kSize = 10;
    return records_.find(name) ? table(name, kSize) : RecordTable({}, kSize);
  }

  void readInfo() {
    const RiffList info = chunks_.list("INFO", repairs_);
    collection_.name = info.text("INAM");
    collection_.format = "SoundFont";
    if (const RiffChunk* chunk = info.find("ifil"); chunk && chunk->body.remaining() >= 4) {
      ByteReader version = chunk->body;
      const uint16_t major = version.u16le();
      if (major < 2) chunk->body.fail("the bank is of SoundFont version 1; convert it to version 2");
      collection_.format += fmt::format(" {}.{:02}", major, version.u16le());
    }
  }

  void findSampleData() {
    const RiffList lists = chunks_.list("sdta", repairs_);
    const RiffChunk* samples = lists.find("smpl");
    if (!samples || samples->body.remaining() < 2) {
      (samples ? samples->body : file_).fail("the bank has no sample data");
    }
    samples_ = samples->body;
    bytesLeft_ = 4 * samples_.remaining();
    pointsLeft_ = decodedPointLimit(samples_.remaining());
    pcm_ = {samples_.rest().data(), nullptr, static_cast<uint32_t>(samples_.remaining() / 2)};
    const RiffChunk* low = lists.find("sm24");
    if (!low) return;
    if (low->body.remaining() == pcm_.size + pcm_.size % 2 || low->body.remaining() == pcm_.size) {
      pcm_.lowBytes = low->body.rest().data();
    } else {
      repairs_.addAt("the 'sm24' chunk does not match the samples; playing 16 bits", low->offset);
    }
  }

  void readWaves() {
    const RecordTable headers = table("shdr", 46);
    for (size_t index = 0; index + 1 < headers.size(); ++index) {
      collection_.waves.push_back(readWave(headers[index]));
    }
  }

  Wave readWave(ByteReader record) {
    Wave wave{printableName(record.text(kNameSize)),
              pcm_,
              record.u32le(),
              record.u32le(),
              record.u32le(),
              record.u32le(),
              record.u32le()};
    if (const uint8_t key = record.u8(); key <= 127) wave.rootKey = key;
    wave.tuning = static_cast<int8_t>(record.u8());
    record.skip(2);  // Links are wrong in too many banks to be followed.
    const uint16_t type = record.u16le();
    if (type & kRomSample) {
      repairs_.add("a sample is in a sound card's ROM, and is silent", fmt::format("'{}'", wave.name));
      wave.data = {};
    } else if (type & kVorbisSample) {
      // Start and end were byte offsets. The loop already counts from the decoded sample's first point.
      wave.data = decompress(wave);
      wave.start = 0;
      wave.end = wave.data.size;
    }
    return wave;
  }

  SampleData decompress(const Wave& wave) {
    const auto [known, isNew] = decompressed_.try_emplace(wave.start);
    if (!isNew) return known->second;
    // Writers differ on whether the end is the last byte or the one after it; a byte too many does no harm.
    const size_t end = std::min<size_t>(wave.end + 1, samples_.remaining());
    const size_t start = std::min<size_t>(wave.start, end);
    known->second = dataOf(samples_.rest().subspan(start, end - start));
    if (!known->second.points) {
      repairs_.add("an SF3 sample is not valid Ogg Vorbis, and is silent", fmt::format("'{}'", wave.name));
    }
    return known->second;
  }

  SampleData dataOf(Bytes stream) {
    // Streams that overlap could make a small file take for ever.
    if (stream.size() > bytesLeft_) return {};
    const uint64_t size = VorbisSample::measure(stream);
    bytesLeft_ -= stream.size();
    if (size == 0) return {};
    if (size > pointsLeft_) {
      samples_.fail(fmt::format("the compressed samples are over the limit of {} decoded points",
                                decodedPointLimit(samples_.remaining())));
    }
    pointsLeft_ -= size;
    const auto sample = std::make_shared<const VorbisSample>(stream, static_cast<uint32_t>(size));
    if (resident_ && !sample->decode()) return {};
    collection_.storage.push_back(sample);
    return {reinterpret_cast<const uint8_t*>(sample->points()), nullptr, static_cast<uint32_t>(size),
            resident_ ? nullptr : sample.get()};
  }

  /// Where the zones of a header start. The next header says where they end.
  static size_t firstBag(ByteReader header, size_t fieldOffset) {
    header.skip(fieldOffset);
    return header.u16le();
  }

  void readInstruments() {
    const RecordTable headers = table("inst", 22);
    ZoneReader zones(ZoneLevel::Instrument, table("ibag", 4), table("igen", 4), modulatorTable("imod"),
                     repairs_);
    for (size_t index = 0; index + 1 < headers.size(); ++index) {
      ByteReader header = headers[index];
      Instrument instrument{printableName(header.text(kNameSize))};
      instrument.zones = zones.read(header.u16le(), firstBag(headers[index + 1], kNameSize), instrument.name);
      collection_.instruments.push_back(std::move(instrument));
    }
  }

  void readPresets() {
    const RecordTable headers = table("phdr", 38);
    ZoneReader zones(ZoneLevel::Preset, table("pbag", 4), table("pgen", 4), modulatorTable("pmod"), repairs_);
    for (size_t index = 0; index + 1 < headers.size(); ++index) {
      ByteReader header = headers[index];
      Preset preset{.name = printableName(header.text(kNameSize))};
      const uint16_t program = header.u16le();
      const uint16_t bank = header.u16le();
      preset.address = {bank == kDrumBank, bank == kDrumBank ? uint16_t{0} : bank, 0,
                        static_cast<uint8_t>(program)};
      preset.zones = zones.read(header.u16le(), firstBag(headers[index + 1], kNameSize + 4), preset.name);
      if (program <= 127) collection_.presets.push_back(std::move(preset));
    }
  }

  ByteReader file_;
  bool resident_;
  RepairLog& repairs_;
  RiffList chunks_;
  RiffList records_;
  ByteReader samples_;
  SampleData pcm_;
  std::map<int64_t, SampleData> decompressed_;  ///< By the offset of the stream, which headers may share.
  size_t bytesLeft_ = 0;
  size_t pointsLeft_ = 0;
  Collection collection_;
};

}  // namespace

Collection readSoundFont(const ByteReader& file, const BankOptions& options, RepairLog& repairs) {
  return SoundFontReader(file, options.resident, repairs).read();
}

}  // namespace saol::sasbf
