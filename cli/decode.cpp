// saol decode: the sources of a bitstream, as files in a folder.

#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <filesystem>

#include "api/compiling/source_piece.h"
#include "api/recognition.h"
#include "cli/command.h"
#include "compiler/sema/program.h"
#include "formats/bitstream/decoder/extraction.h"
#include "hosts/console/terminal.h"
#include "support/output_file.h"

namespace saol::cli {
namespace {

namespace fs = std::filesystem;

struct Options {
  std::string input;
  std::string folder;
};

/// A faulty orchestra is written out all the same, since that is the way to mend it.
streams::Rates ratesOf(const Source& source, Diagnostics& diagnostics) {
  SourcePiece piece;
  piece.add(source);
  if (!piece.check()) {
    diagnostics.warning(SourcePlace{source.name}, "the stream has errors, which 'saol check' shows");
  }
  if (const sema::Program* program = piece.program()) return {program->sampleRate, program->controlRate};
  const uint32_t rate = PerformanceOptions().generalMidiRate;
  return {rate, rate};
}

ExitStatus decode(const Options& options) {
  const Source source = readWholeSource(options.input);
  if (source.kind != SourceKind::Stream) throw InputError(source.name, "this is not a bitstream");
  bitstream::StreamFile stream = bitstream::readStreamFile(source.bytes, source.name);

  const SourceManager noTexts;
  Diagnostics diagnostics(noTexts);
  const std::string stem = options.input == "-" ? "stream" : fs::path(options.input).stem().string();
  const std::vector<streams::SourceFile> files = streams::extractSources(
      std::move(stream), ratesOf(source, diagnostics), source.name, stem, diagnostics);
  for (const Diagnostic& diagnostic : diagnostics.all()) print(diagnostic);

  const fs::path folder = options.folder;
  std::error_code error;
  for (const streams::SourceFile& file : files) {
    if (fs::equivalent(folder / file.name, options.input, error)) {
      throw InputError(source.name, "the output would replace this input; choose another folder");
    }
  }
  if (fs::create_directories(folder, error); error) {
    throw InputError(options.folder, "cannot make the folder: " + error.message());
  }
  for (const streams::SourceFile& file : files) {
    const std::string path = folder / file.name;
    writeFile(path, asText(file.content));
    spdlog::info("{}", path);
  }
  return kDone;
}

}  // namespace

Command addDecode(CLI::App& app) {
  const auto options = std::make_shared<Options>();
  CLI::App* parser = app.add_subcommand("decode", "Write a bitstream's sources back out");
  parser->add_option("FILE", options->input, "A raw stream or MP4 file, or - for standard input")->required();
  parser->add_option("-o,--output", options->folder, "The folder for its SAOL, SASL, MIDI, samples and banks")
      ->type_name("DIR")
      ->required();
  return {parser, [options] { return decode(*options); }};
}

}  // namespace saol::cli
