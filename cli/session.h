#pragma once

#include <memory>
#include <string>
#include <vector>

#include "api/source_piece.h"
#include "cli/options.h"

namespace saol::cli {

class SoundInput;

/// One run of a command on the files and options of its command line.
class Session {
 public:
  /// Opens the sound of --input. Throws InputError.
  explicit Session(SharedOptions options);
  ~Session();

  SourcePiece& piece() { return piece_; }
  /// What `start` passes on. A command may change it before.
  PerformanceOptions& performanceOptions() { return options_.performance; }

  /// Adds the files and banks to the piece. False after an error, which is printed.
  bool load();
  /// After `load`: starts a performance and applies --set. Null after an error, which is printed. The
  /// performance must not outlive the session.
  std::unique_ptr<Performance> start();

  /// The sound of --input, at the performance's rate and width once that has started; or null. It reads the
  /// disk. It becomes PerformanceOptions::input unless the command has put something else there.
  AudioInput* input();

  /// Prints the piece's diagnostics that have not been printed yet. False where any was ever an error.
  bool printDiagnostics();
  /// Prints those, the performance's new run-time reports, and what `printf` has written.
  void printReports(Performance& performance);

  /// The expected length, where the options or the files tell it.
  std::optional<double> expectedSeconds() const;
  /// Throws InputError where `output` is one of the files that have been read.
  void refuseToOverwrite(const std::string& output) const;

 private:
  SharedOptions options_;
  std::unique_ptr<SoundInput> input_;
  SourcePiece piece_;
  size_t printed_ = 0;
};

}  // namespace saol::cli
