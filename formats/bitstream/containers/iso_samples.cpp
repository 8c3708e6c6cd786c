#include "formats/bitstream/containers/iso_samples.h"

#include <map>

namespace saol::bitstream {
namespace {

/// The table of a full box, after its version and flags.
Box tableOf(Box box) {
  box.take(4);
  return box;
}

/// The entries of 'stsz', or of its compact form 'stz2'.
class SampleSizes {
 public:
  explicit SampleSizes(const Box& sampleTable)
      : table_(tableOf(sampleTable.find("stz2") ? sampleTable.get("stz2") : sampleTable.get("stsz"))) {
    const uint64_t field = table_.read(4);
    if (table_.type() == "stsz") {
      commonSize_ = field;
    } else {
      width_ = field & 0xFF;
      if (width_ != 4 && width_ != 8 && width_ != 16) table_.fail("has an impossible field size");
    }
    left_ = table_.read(4);
  }

  bool empty() const { return left_ == 0; }

  uint64_t next() {
    --left_;
    if (commonSize_ != 0) return commonSize_;
    if (width_ != 4) return table_.read(width_ / 8);
    atLowNibble_ = !atLowNibble_;
    if (atLowNibble_) nibbles_ = table_.read(1);
    return atLowNibble_ ? nibbles_ >> 4 : nibbles_ & 0xF;
  }

 private:
  Box table_;
  uint64_t commonSize_ = 0;
  uint64_t width_ = 32;
  uint64_t left_ = 0;
  uint64_t nibbles_ = 0;
  bool atLowNibble_ = false;
};

/// The run-length coded entries of 'stts'.
class SampleDurations {
 public:
  explicit SampleDurations(const Box& sampleTable) : table_(tableOf(sampleTable.get("stts"))) {
    table_.readCount(8);
  }

  uint64_t next() {
    while (left_ == 0) {
      left_ = table_.read(4);
      duration_ = table_.read(4);
    }
    --left_;
    return duration_;
  }

 private:
  Box table_;
  uint64_t left_ = 0;
  uint64_t duration_ = 0;
};

/// The entries of 'stsc': each holds from its first chunk until the next entry's.
class ChunkLengths {
 public:
  explicit ChunkLengths(const Box& sampleTable)
      : table_(tableOf(sampleTable.get("stsc"))), left_(table_.readCount(12)) {}

  uint64_t next() {
    ++chunk_;
    while (left_ > 0 && Box(table_).read(4) <= chunk_) {
      table_.take(4);
      samples_ = table_.read(4);
      table_.take(4);
      --left_;
    }
    return samples_;
  }

 private:
  Box table_;
  uint32_t left_;
  uint64_t chunk_ = 0;
  uint64_t samples_ = 0;
};

struct SampleDefaults {
  uint64_t duration = 0;
  uint64_t size = 0;
};

class SampleLocator {
 public:
  SampleLocator(const Box& file, const Box& track) : file_(file), track_(track) {
    Box header = track.get("tkhd");
    header.take(2 * header.readTimeSize());
    trackId_ = header.read(4);
  }

  IsoSamples locate(const Box& movie) && {
    readSampleTable(track_.get("mdia").get("minf").get("stbl"));
    if (const std::optional<Box> extends = movie.find("mvex")) readFragments(*extends);
    return std::move(samples_);
  }

 private:
  void add(uint64_t offset, uint64_t size, uint64_t duration) {
    const uint64_t fileSize = file_.rest().size();
    if (offset > fileSize || size > fileSize - offset) samples_.isCut = true;
    if (samples_.isCut) return;
    samples_.whole.push_back({offset, size, samples_.endTime});
    samples_.endTime += duration;
    claim(size);
  }

  /// Samples do not share bytes, so a small file cannot stand for endless work.
  void claim(uint64_t size) {
    claimed_ += size > 0 ? size : 1;
    if (claimed_ > file_.rest().size()) track_.fail("claims more samples than the file has room for");
  }

  void readSampleTable(const Box& table) {
    SampleSizes sizes(table);
    if (sizes.empty()) return;
    SampleDurations durations(table);
    ChunkLengths lengths(table);
    const bool isWide = table.find("co64").has_value();
    Box offsets = tableOf(table.get(isWide ? "co64" : "stco"));
    offsets.take(4);
    while (!sizes.empty() && !samples_.isCut) {
      uint64_t offset = offsets.read(isWide ? 8 : 4);
      for (uint64_t left = lengths.next(); left > 0 && !sizes.empty() && !samples_.isCut; --left) {
        const uint64_t size = sizes.next();
        add(offset, size, durations.next());
        offset += size;
      }
    }
  }

  void readFragments(const Box& extends) {
    for (const Box& box : extends.all("trex")) {
      Box fields = tableOf(box);
      const uint64_t trackId = fields.read(4);
      fields.take(4);
      defaults_[trackId] = {fields.read(4), fields.read(4)};
    }
    for (const Box& fragment : file_.all("moof")) {
      if (fragment.isCut()) samples_.isCut = true;
      if (samples_.isCut) return;
      dataEnd_ = fragment.start();
      for (const Box& part : fragment.all("traf")) readTrackFragment(part, fragment.start());
    }
  }

  /// Those of other tracks are read too, since ours may start where their data ends.
  void readTrackFragment(const Box& part, uint64_t fragmentStart) {
    enum : uint32_t {
      kBase = 0x1,
      kDescription = 0x2,
      kDuration = 0x8,
      kSize = 0x10,
      kFromFragment = 0x20000
    };
    Box header = part.get("tfhd");
    const uint64_t flags = header.read(4);
    const uint64_t trackId = header.read(4);
    SampleDefaults defaults = defaults_[trackId];
    if (flags & kFromFragment) dataEnd_ = fragmentStart;
    if (flags & kBase) dataEnd_ = header.read(8);
    if (flags & kDescription) header.take(4);
    if (flags & kDuration) defaults.duration = header.read(4);
    if (flags & kSize) defaults.size = header.read(4);

    const bool isOurs = trackId == trackId_;
    if (std::optional<Box> start = part.find("tfdt"); start && isOurs) {
      samples_.endTime = start->read(start->readTimeSize());
    }
    const uint64_t base = dataEnd_;
    for (const Box& run : part.all("trun")) readRun(run, base, defaults, isOurs);
  }

  void readRun(Box run, uint64_t base, SampleDefaults defaults, bool isOurs) {
    enum : uint32_t {
      kOffset = 0x1,
      kFirstFlags = 0x4,
      kDuration = 0x100,
      kSize = 0x200,
      kFlags = 0x400,
      kDelay = 0x800
    };
    const uint64_t flags = run.read(4);
    const uint64_t count = run.read(4);
    if (flags & kOffset) dataEnd_ = base + static_cast<int32_t>(run.read(4));
    if (flags & kFirstFlags) run.take(4);
    if (!isOurs && !(flags & kSize)) {
      dataEnd_ += count * defaults.size;
      return;
    }
    for (uint64_t index = 0; index < count && !samples_.isCut; ++index) {
      const uint64_t duration = flags & kDuration ? run.read(4) : defaults.duration;
      const uint64_t size = flags & kSize ? run.read(4) : defaults.size;
      if (flags & kFlags) run.take(4);
      if (flags & kDelay) run.take(4);
      if (isOurs) add(dataEnd_, size, duration);
      dataEnd_ += size;
    }
  }

  const Box& file_;
  const Box& track_;
  uint64_t trackId_ = 0;
  std::map<uint64_t, SampleDefaults> defaults_;
  uint64_t dataEnd_ = 0;
  uint64_t claimed_ = 0;
  IsoSamples samples_;
};

}  // namespace

IsoSamples locateSamples(const Box& file, const Box& movie, const Box& track) {
  return SampleLocator(file, track).locate(movie);
}

}  // namespace saol::bitstream
