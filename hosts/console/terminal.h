#pragma once

// What the command says on standard error. Other messages go through spdlog::info, warn and error.

#include <chrono>
#include <optional>
#include <string>

#include "scheduler/performance.h"
#include "support/diagnostics.h"

namespace saol::console {

/// Sends spdlog's messages to standard error, as "saol: warning: text"; those of level info stand alone.
void setUpLogging();

/// In colour on a terminal.
void print(const Diagnostic& diagnostic);

/// "1:02.5", or "1:01:02.5".
std::string formatTime(double seconds);

/// "1:02.5, peak -3.1 dB, 0 samples clipped", and the notes that were dropped, if any.
std::string describe(const PerformanceStatistics& statistics, uint32_t sampleRate);

/// Replaces the last line of a terminal with `text`, until the next message or an empty `text`. Does nothing
/// where standard error is no terminal, or with --quiet.
void showStatus(const std::string& text);

/// A status line with a bar, redrawn at most ten times a second.
class ProgressBar {
 public:
  explicit ProgressBar(std::optional<double> totalSeconds) : total_(totalSeconds) {}
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { showStatus(""); }

  void update(double seconds);

 private:
  std::optional<double> total_;
  std::chrono::steady_clock::time_point drawn_ = std::chrono::steady_clock::now();
};

/// From now on SIGINT, SIGTERM and SIGHUP only set `interrupted`, and break off a read that waits. A second
/// one ends the process.
void catchInterrupts();
bool interrupted();

}  // namespace saol::console
