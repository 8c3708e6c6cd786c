#pragma once

#include <cstdint>
#include <vector>

#include "formats/bitstream/containers/iso_boxes.h"

namespace saol::bitstream {

/// Where one access unit is in the file, and when it is decoded, in ticks of the track's time scale.
struct IsoSample {
  uint64_t offset = 0;
  uint64_t size = 0;
  uint64_t time = 0;
};

struct IsoSamples {
  std::vector<IsoSample> whole;  ///< Up to the first that is not all in the file.
  uint64_t endTime = 0;
  bool isCut = false;
};

/// Follows the sample table of `track`, and then its fragments. Throws InputError.
IsoSamples locateSamples(const Box& file, const Box& movie, const Box& track);

}  // namespace saol::bitstream
