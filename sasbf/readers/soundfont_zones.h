#pragma once

#include <string>
#include <vector>

#include "sasbf/bank/collection.h"
#include "support/byte_reader.h"

namespace saol::sasbf {

/// A chunk of records of one size (draft 5.9.2.4).
class RecordTable {
 public:
  RecordTable(ByteReader body, size_t recordSize) : body_(body), recordSize_(recordSize) {}

  /// With the terminal record.
  size_t size() const { return body_.remaining() / recordSize_; }

  ByteReader operator[](size_t index) const {
    ByteReader reader = body_;
    reader.skip(index * recordSize_);
    return reader.part(recordSize_);
  }

 private:
  ByteReader body_;
  size_t recordSize_;
};

enum class ZoneLevel : uint8_t { Preset, Instrument };

/// Reads the zones of presets or of instruments, in the order of the file.
class ZoneReader {
 public:
  ZoneReader(ZoneLevel level, RecordTable bags, RecordTable generators, RecordTable modulators,
             RepairLog& repairs)
      : level_(level), bags_(bags), generators_(generators), modulators_(modulators), repairs_(repairs) {}

  /// The zones of the bags [first, last), with the defaults and the global zone folded into each.
  std::vector<Zone> read(size_t first, size_t last, const std::string& owner);

 private:
  struct Span {
    size_t first = 0;
    size_t last = 0;
  };

  /// Cuts a span down to the records of `table` from `next` on, so that none is read twice.
  Span claim(Span span, const RecordTable& table, size_t& next);
  /// Returns whether the zone names a sample or an instrument.
  bool readGenerators(Span span, Zone& zone) const;
  void readModulators(Span span, Zone& zone) const;

  ZoneLevel level_;
  RecordTable bags_;
  RecordTable generators_;
  RecordTable modulators_;
  RepairLog& repairs_;
  std::string place_;
  size_t nextBag_ = 0;
  size_t nextGenerator_ = 0;
  size_t nextModulator_ = 0;
};

}  // namespace saol::sasbf
