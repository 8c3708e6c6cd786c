#include "compiler/syntax/preprocessor.h"
#include "formats/score/sasl_reader.h"
#include "scheduler/events/score_estimates.h"
#include "support/text_decoding.h"
#include "tests/fuzz/targets.h"

namespace saol {
namespace {

Score readWithDirectives(FileId file, SourceManager& sources, Diagnostics& diagnostics) {
  std::vector<SaslWord> words;
  for (const syntax::Token& token :
       syntax::preprocessScore(file, {.mayNameFiles = false}, sources, diagnostics)) {
    if (token.startsLine) words.push_back({"\n", token.range});
    if (token.kind != syntax::TokenKind::End) words.push_back({std::string(token.text), token.range});
  }
  return readSasl(words, "input", diagnostics);
}

}  // namespace

void fuzzSasl(Bytes input, SourceManager& sources, Diagnostics& diagnostics) {
  const FileId file = sources.add("input", decodeText(std::string(input.begin(), input.end())));
  readLiveSasl(file, diagnostics);
  const Score score = hasDirectives(sources.text(file)) ? readWithDirectives(file, sources, diagnostics)
                                                        : readSasl(file, diagnostics);

  const OrchestraNames names{.instruments = {{"tone"}, {"probe"}}, .globals = {"gain"}};
  checkScore(score, names, diagnostics);
  peakPolyphony({&score, 1}, names);
  estimateSeconds({&score, 1});
}

}  // namespace saol
