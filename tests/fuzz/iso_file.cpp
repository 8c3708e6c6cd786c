#include "formats/bitstream/containers/stream_file.h"
#include "tests/fuzz/targets.h"

namespace saol {

void fuzzIsoFile(Bytes input, SourceManager& /*sources*/, Diagnostics& /*diagnostics*/) {
  double seconds = 0;
  const bitstream::StreamFile file = bitstream::readIsoFile(input, "input");
  for (const bitstream::AccessUnit& unit : file.stream.units) {
    require(unit.seconds >= seconds, "units are in order of time");
    seconds = unit.seconds;
  }
}

}  // namespace saol
