#pragma once

// The options that several commands share.

#include <optional>
#include <string>
#include <vector>

#include "api/piece.h"
#include "hosts/console/exit_status.h"

namespace CLI {
class App;
}

namespace saol::console {

struct SharedOptions {
  std::vector<std::string> files;
  std::vector<std::string> banks;
  std::string input;  ///< A sound file for input_bus.
  PieceOptions piece;
  PerformanceOptions performance{.threads = 0};
  std::optional<uint64_t> seed;
  std::optional<uint32_t> sampleRate;
  bool cache = true;
  std::vector<std::string> settings;  ///< "NAME=VALUE,..." of --set.
};

/// FILE..., -I and -D.
void addSourceOptions(CLI::App& command, SharedOptions& options);

/// --bank.
void addBankOption(CLI::App& command, SharedOptions& options);

/// --input.
void addInputOption(CLI::App& command, SharedOptions& options);

/// -O0, --lanes, --compat, --threads and --no-cache.
void addCodeOptions(CLI::App& command, SharedOptions& options);

/// All that the commands that perform share, the groups above included.
void addPerformanceOptions(CLI::App& command, SharedOptions& options);

}  // namespace saol::console
