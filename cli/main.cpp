#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <new>

#include "cli/command.h"
#include "hosts/console/terminal.h"

namespace saol::cli {
namespace {

ExitStatus refuseUsage(const CLI::App& app, const std::string& text) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  spdlog::error("{}; see 'saol {}--help'", text, chosen.empty() ? "" : chosen.front()->get_name() + " ");
  return kBadUsage;
}

ExitStatus run(const CLI::App& app, const Command& command) {
  try {
    return command.run();
  } catch (const UsageError& error) {
    return refuseUsage(app, error.what());
  } catch (const InputError& error) {
    print(Diagnostic{{Severity::Error, {error.file()}, error.what()}});
  } catch (const std::bad_alloc&) {
    spdlog::error("out of memory");
  } catch (const std::exception& error) {
    spdlog::error("{}", error.what());
  }
  return kFailed;
}

ExitStatus runCommandLine(int argc, char** argv) {
  CLI::App app("Plays, renders and compiles MPEG-4 Structured Audio.", "saol");
  app.set_version_flag("--version", "saol " SAOL_VERSION, "Print the version and exit");
  app.require_subcommand(0, 1);
  const std::vector<Command> commands{
      addRender(app), addPlay(app),   addCheck(app), addCompile(app), addProfile(app),
      addEncode(app), addDecode(app), addInfo(app),  addDevices(app),
  };
  bool quiet = false;
  for (const Command& command : commands)
    command.parser->add_flag("-q,--quiet", quiet, "Print only warnings and errors");

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() != 0) return refuseUsage(app, error.what());
    app.exit(error);
    return kDone;
  }
  if (quiet) spdlog::set_level(spdlog::level::warn);
  for (const Command& command : commands) {
    if (command.parser->parsed()) return run(app, command);
  }
  std::cerr << app.help();
  return kBadUsage;
}

}  // namespace
}  // namespace saol::cli

int main(int argc, char** argv) {
  // A closed pipe and a file size limit are failures to write like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  saol::cli::setUpLogging();
  return saol::cli::runCommandLine(argc, argv);
}
