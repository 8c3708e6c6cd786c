#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "hosts/console/options.h"
#include "hosts/live/device_adapter.h"
#include "hosts/live/file_watcher.h"
#include "hosts/live/playback_callback.h"
#include "hosts/live/reader_thread.h"

namespace saol::live {

/// One real-time performance of the files as they were when it was made, with the threads that read its
/// stream and its sound file. --watch makes a new take for each edit.
class Take {
 public:
  /// Null after an error in the files, which is printed. Either way, `watcher` learns of all that were read.
  /// Throws as console::Session does.
  static std::unique_ptr<Take> make(const console::SharedOptions& options, FileWatcher& watcher);
  ~Take();

  Performance& performance() const;
  DeviceFormat format() const;
  std::optional<double> expectedSeconds() const { return expectedSeconds_; }

  /// Call it once, before `deck`.
  void fitTo(DeviceFormat device) { deck_.emplace(performance(), device); }
  Deck& deck() { return *deck_; }

  /// Gives a stream or a sound file a head start, but does not wait long for one that is slow.
  void waitForInput() const;
  /// Brings the deck to just ahead of where `playback` is.
  void catchUpWith(const Playback& playback, DeviceFormat device);

  /// Prints what has gone wrong, and what `printf` has written. Throws InputError for a damaged sound file.
  void printReports();
  /// Whether a run-time error has stopped it, or its stream had errors.
  bool hasFailed() const;

 private:
  struct Parts;

  explicit Take(std::shared_ptr<Parts> parts);

  std::shared_ptr<Parts> parts_;
  std::optional<double> expectedSeconds_;
  std::optional<Deck> deck_;
  std::optional<ReaderThread> streamReader_, soundReader_;
};

}  // namespace saol::live
