#pragma once

// The options that several commands share.

#include <optional>
#include <string>
#include <vector>

#include "api/piece.h"
#include "cli/command.h"

namespace saol::cli {

struct SharedOptions {
  std::vector<std::string> files;
  std::vector<std::string> banks;
  std::string input;  ///< A sound file for input_bus.
  PieceOptions piece;
  PerformanceOptions performance{.threads = 0};
  std::optional<uint64_t> seed;
  bool cache = true;
  std::vector<std::string> settings;  ///< "NAME=VALUE,..." of --set.
};

/// FILE..., -I and -D.
void addSourceOptions(CLI::App& command, SharedOptions& options);

/// -O0, --lanes and --compat.
void addCodeOptions(CLI::App& command, SharedOptions& options);

/// All that the commands that perform share, the two groups above included.
void addPerformanceOptions(CLI::App& command, SharedOptions& options);

}  // namespace saol::cli
