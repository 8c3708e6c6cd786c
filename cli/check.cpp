// saol check: errors and warnings, without running anything.

#include <CLI/CLI.hpp>

#include "cli/command.h"
#include "hosts/console/session.h"

namespace saol::cli {
namespace {

ExitStatus check(const SharedOptions& options) {
  Session session(options);
  if (session.loadAndKeep()) session.piece().check();
  return session.printDiagnostics() ? kDone : kFailed;
}

}  // namespace

Command addCheck(CLI::App& app) {
  CLI::App* parser = app.add_subcommand("check", "Report errors and warnings, and run nothing");
  const auto options = std::make_shared<SharedOptions>();
  addSourceOptions(*parser, *options);
  addBankOption(*parser, *options);
  addInputOption(*parser, *options);
  addOptionGroup(*parser, *options, OptionGroup::Checking);
  return {parser, [options] { return check(*options); }};
}

}  // namespace saol::cli
