#pragma once

// The options that several commands share. Those that the C API has too come from api/options.h.

#include <optional>
#include <string>
#include <vector>

#include "api/options.h"
#include "hosts/console/exit_status.h"

namespace CLI {
class App;
}

namespace saol::console {

struct SharedOptions : HostOptions {
  SharedOptions() { performance.threads = 0; }

  std::vector<std::string> files;
  std::vector<std::string> banks;
  std::string input;  ///< A sound file for input_bus.
  bool cache = true;
  std::vector<std::string> settings;  ///< "NAME=VALUE,..." of --set.
};

/// The flags of one group of api/options.h.
void addOptionGroup(CLI::App& command, SharedOptions& options, OptionGroup group);
/// FILE..., -I and -D.
void addSourceOptions(CLI::App& command, SharedOptions& options);

/// --bank.
void addBankOption(CLI::App& command, SharedOptions& options);

/// --input.
void addInputOption(CLI::App& command, SharedOptions& options);

/// OptionGroup::Code, and --no-cache.
void addCodeOptions(CLI::App& command, SharedOptions& options);

/// All that the commands that perform share, the groups above included.
void addPerformanceOptions(CLI::App& command, SharedOptions& options);

}  // namespace saol::console
