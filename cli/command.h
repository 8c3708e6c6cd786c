#pragma once

// A subcommand is a file that defines one function of the list below. main.cpp calls each.

#include <functional>
#include <string>
#include "hosts/console/exit_status.h"

namespace CLI {
class App;
}

namespace saol::cli {

using namespace console;

struct Command {
  CLI::App* parser;                 ///< The subcommand, with its options.
  std::function<ExitStatus()> run;  ///< Called once they are parsed.
};

Command addRender(CLI::App& app);
Command addPlay(CLI::App& app);
Command addCheck(CLI::App& app);
Command addCompile(CLI::App& app);
Command addEncode(CLI::App& app);
Command addDecode(CLI::App& app);
Command addProfile(CLI::App& app);
Command addInfo(CLI::App& app);
Command addDevices(CLI::App& app);

}  // namespace saol::cli
