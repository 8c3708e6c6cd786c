// Built once for each target, which FUZZ_TARGET names.

#include "tests/fuzz/targets.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  saol::SourceManager sources;
  saol::Diagnostics diagnostics(sources);
  try {
    saol::FUZZ_TARGET({data, size}, sources, diagnostics);
  } catch (const saol::InputError& error) {
    saol::require(*error.what() != '\0', "a refusal gives its cause");
  }
  for (const saol::Diagnostic& diagnostic : diagnostics.all()) saol::format(diagnostic);
  return 0;
}
