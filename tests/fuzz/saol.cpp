#include "compiler/frontend.h"
#include "support/text_decoding.h"
#include "tests/fuzz/targets.h"

namespace saol {

void fuzzSaol(Bytes input, SourceManager& sources, Diagnostics& diagnostics) {
  const FileId file = sources.add("input", decodeText(std::string(input.begin(), input.end())));
  diagnostics.setPedantic(true);
  const auto program = analyse({&file, 1}, {.preprocessor = {.mayNameFiles = false}}, sources, diagnostics);
  require(!program == diagnostics.hasErrors(), "an orchestra is refused with an error, and only then");
}

}  // namespace saol
