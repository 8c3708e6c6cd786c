#include "formats/bitstream/containers/raw_stream.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "formats/bitstream/element_writer.h"

namespace saol::bitstream {

Configuration RawStreamReader::readConfiguration() {
  if (!bits_.has(8)) throw InputError(origin_.file, "the stream is empty");
  if (!bits_.readFlag()) {
    throw InputError(origin_.file, "this is not a raw Structured Audio stream, whose first bit is 1 [5.5.2]");
  }
  return bitstream::readConfiguration(bits_, origin_);
}

std::optional<AccessUnit> RawStreamReader::readUnit() {
  if (ended_) return std::nullopt;
  const uint64_t start = bits_.position();
  if (!bits_.has(32)) {
    ended_ = true;
    const auto rest = static_cast<unsigned>(bits_.available());
    if (rest >= 8 || bits_.read(rest) != 0) {
      cut_ = fmt::format("an access unit is cut short at bit {}, in its time", start + rest);
    }
    return std::nullopt;
  }
  const float seconds = bits_.readFloat();
  if (!std::isfinite(seconds)) {
    throw InputError(origin_.file, fmt::format("the access unit at bit {} has the time {}", start, seconds));
  }
  // A unit cannot arrive before the one ahead of it.
  seconds_ = std::max<double>(seconds_, seconds);
  try {
    return AccessUnit{seconds_, readEvents(bits_, origin_)};
  } catch (const CutUnit& error) {
    ended_ = true;
    cut_ = error.what();
    return std::nullopt;
  }
}

Blob writeRawStream(const Stream& stream) {
  BitWriter bits;
  bits.writeFlag(true);
  writeConfiguration(stream.configuration, bits);
  for (const AccessUnit& unit : stream.units) {
    bits.writeFloat(static_cast<float>(unit.seconds));
    writeEvents(unit.events, bits);
  }
  return std::move(bits).finish();
}

}  // namespace saol::bitstream
