#pragma once

// The layout of sfront and the reference encoder: a configuration, then access units that each start with
// their time. Nothing is aligned, and there is no header.

#include <optional>
#include <string>

#include "formats/bitstream/element_reader.h"
#include "formats/bitstream/elements.h"
#include "support/bit_reader.h"

namespace saol::bitstream {

/// Reads a raw stream a part at a time, so that it can come from a pipe. Throws InputError.
class RawStreamReader {
 public:
  /// `bits` must outlive the reader.
  RawStreamReader(BitReader& bits, std::string file) : bits_(bits), origin_{std::move(file)} {}

  /// Call once, first.
  Configuration readConfiguration();

  /// Returns as soon as the unit's last bit is there. Nothing after the last whole unit.
  std::optional<AccessUnit> readUnit();

  /// After the last unit: a warning where the stream was cut short.
  const std::optional<std::string>& cut() const { return cut_; }

 private:
  BitReader& bits_;
  Origin origin_;
  double seconds_ = 0;
  bool ended_ = false;
  std::optional<std::string> cut_;
};

/// Throws DoesNotFit.
Blob writeRawStream(const Stream& stream);

}  // namespace saol::bitstream
