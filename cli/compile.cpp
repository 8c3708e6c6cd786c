// saol compile: a shared object, or the listing of one stage of the compiler.

#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>

#include "cli/command.h"
#include "hosts/console/session.h"
#include "support/output_file.h"

namespace saol::cli {
namespace {

struct CompileCommandOptions {
  SharedOptions shared;
  std::string output;
  std::string stage;  ///< Empty for a shared object.
  std::string cpu;
};

std::optional<std::string> translate(Session& session, const std::string& stage) {
  const std::optional<std::vector<Source>> sources = session.loadAndKeep();
  if (!sources) return std::nullopt;
  SourcePiece& piece = session.piece();
  if (stage.empty()) return piece.compileSharedObject(*sources);
  if (stage == "ast") return piece.listSyntaxTree();
  return piece.list(stage == "ir" ? Listing::Ir : stage == "llvm" ? Listing::Llvm : Listing::Assembly);
}

ExitStatus compileFiles(const CompileCommandOptions& options) {
  if (options.stage.empty() && !options.output.ends_with(".so"))
    throw UsageError("name the shared object with -o NAME.so, or choose a listing with --emit");

  Session session(options.shared);
  session.piece().toolOptions().cpu = options.cpu;
  std::optional<std::string> product;
  try {
    product = translate(session, options.stage);
  } catch (const std::invalid_argument& error) {
    throw UsageError(fmt::format("--cpu: {}", error.what()));
  }
  if (!session.printDiagnostics() || !product) return kFailed;

  const std::string output = options.output.empty() ? "-" : options.output;
  session.refuseToOverwrite(output);
  writeFile(output, *product);
  if (options.stage.empty()) spdlog::info("{}: {} kB", output, (product->size() + 999) / 1000);
  return kDone;
}

}  // namespace

Command addCompile(CLI::App& app) {
  CLI::App* parser = app.add_subcommand("compile", "Build a shared object that plays without the compiler");
  const auto options = std::make_shared<CompileCommandOptions>();
  parser->add_option("-o,--output", options->output, "The shared object, or the listing")->type_name("OUT");
  parser->add_option("--emit", options->stage, "Print this stage instead")
      ->type_name("STAGE")
      ->check(CLI::IsMember(std::vector<std::string>{"ast", "ir", "llvm", "asm"}));
  parser
      ->add_option("--cpu", options->cpu, "Build for this processor alone: native, or a name that LLVM knows")
      ->type_name("NAME");
  addSourceOptions(*parser, options->shared);
  addBankOption(*parser, options->shared);
  addInputOption(*parser, options->shared);
  addCodeOptions(*parser, options->shared);
  return {parser, [options] { return compileFiles(*options); }};
}

}  // namespace saol::cli
