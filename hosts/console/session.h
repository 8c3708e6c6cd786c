#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <vector>

#include "api/compiling/source_piece.h"
#include "hosts/console/options.h"
#include "hosts/console/settings.h"

namespace saol {
class SoundInput;
}

namespace saol::console {

/// One run of a command on the files and options of its command line.
class Session {
 public:
  /// Opens the sound of --input. Throws InputError and UsageError.
  explicit Session(SharedOptions options);
  ~Session();

  SourcePiece& piece() { return piece_; }
  /// What `start` passes on. A command may change it before.
  PerformanceOptions& performanceOptions() { return options_.performance; }

  /// Adds the files and banks to the piece. False after an error, which is printed.
  bool load();
  /// The same, and gives what the files hold.
  std::optional<std::vector<Source>> loadAndKeep();
  /// After `load`: starts a performance and applies --set. Null after an error, which is printed. The
  /// performance must not outlive the session.
  std::unique_ptr<Performance> start();
  /// After `start`: the same again, with the same code and seed. It does not rewind the input.
  std::unique_ptr<Performance> startAgain();

  /// The sound of --input, at the performance's rate and width once that has started; or null. It reads the
  /// disk. It becomes PerformanceOptions::input unless the command has put something else there.
  AudioInput* input();

  /// Prints the piece's diagnostics that have not been printed yet. False where any was ever an error.
  bool printDiagnostics();
  /// Prints the performance's new run-time reports, and what `printf` has written. It leaves the piece alone.
  /// Throws InputError where the sound of --input has turned out to be damaged.
  void printReports(Performance& performance);

  /// `printf` writes to standard output, unless that carries the command's product.
  void reserveStandardOutput() { printStream_ = stderr; }

  /// The expected length, where the options or the files tell it.
  std::optional<double> expectedSeconds() const;
  /// Throws InputError where `output` is one of the files that have been read.
  void refuseToOverwrite(const std::string& output) const;

 private:
  bool finishLoading();

  void checkOptionsAgainst(const Performance& performance) const;

  SharedOptions options_;
  std::vector<Setting> settings_;
  std::unique_ptr<SoundInput> input_;
  SourcePiece piece_;
  size_t printed_ = 0;
  std::FILE* printStream_ = stdout;
};

}  // namespace saol::console
