#pragma once

// A subcommand is a file that defines one function of the list below. main.cpp calls each.

#include <functional>
#include <stdexcept>
#include <string>

namespace CLI {
class App;
}

namespace saol::cli {

enum ExitStatus : int { kDone = 0, kFailed = 1, kBadUsage = 2, kInterrupted = 130 };

/// Ends a command with kBadUsage. Any other exception ends it with kFailed; an InputError names its file.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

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
