// saol encode: a piece as one bitstream file.

#include <CLI/CLI.hpp>

#include "api/compiling/encoder.h"
#include "api/recognition.h"
#include "cli/command.h"
#include "hosts/console/session.h"
#include "support/output_file.h"

namespace saol::cli {
namespace {

struct Options {
  SharedOptions shared;
  streams::EncodeOptions encoding;
  std::string output;
};

ExitStatus encode(const Options& options) {
  Session session(options.shared);
  const std::optional<std::vector<Source>> sources = session.loadAndKeep();
  if (!sources) return kFailed;
  const std::optional<bitstream::Blob> bytes = streams::encode(session.piece(), *sources, options.encoding);
  if (!session.printDiagnostics() || !bytes) return kFailed;
  session.refuseToOverwrite(options.output);
  writeFile(options.output, asText(*bytes));
  return kDone;
}

}  // namespace

Command addEncode(CLI::App& app) {
  const auto options = std::make_shared<Options>();
  CLI::App* parser = app.add_subcommand("encode", "Write a bitstream");
  addSourceOptions(*parser, options->shared);
  parser->add_option("-o,--output", options->output, "The bitstream file, or - for standard output")
      ->type_name("FILE")
      ->required();
  addBankOption(*parser, options->shared);
  addInputOption(*parser, options->shared);
  parser->add_flag("--raw", options->encoding.raw, "Write sfront's layout in place of an MP4 file");
  parser->add_flag("--stream", options->encoding.streamed, "Send the score as timed access units");
  parser->add_flag("--strip", options->encoding.stripped, "Leave out the symbol table");
  return {parser, [options] { return encode(*options); }};
}

}  // namespace saol::cli
