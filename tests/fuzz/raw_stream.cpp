#include "formats/bitstream/containers/raw_stream.h"

#include "formats/bitstream/decoder/extraction.h"
#include "tests/fuzz/targets.h"

namespace saol {

void fuzzRawStream(Bytes input, SourceManager& /*sources*/, Diagnostics& diagnostics) {
  if (bitstream::recognise(input) == bitstream::FileKind::Iso) return;
  bitstream::StreamFile file = bitstream::readStreamFile(input, "input");

  const bitstream::Blob written = bitstream::writeRawStream(file.stream);
  if (bitstream::recognise(written) == bitstream::FileKind::Raw) {
    require(bitstream::writeRawStream(bitstream::readStreamFile(written, "written").stream) == written,
            "a stream that was written reads back the same");
  }

  for (const auto& source :
       streams::extractSources(std::move(file), {32000, 100}, "input", "stem", diagnostics)) {
    require(source.name.find('/') == std::string::npos && !source.name.starts_with('.'),
            "a name from a stream stays in its folder");
  }
}

}  // namespace saol
