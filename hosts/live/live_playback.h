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
/// stream and its sound file. --watch makes a new one for each edit.
class LivePlayback {
 public:
  /// Null after an error in the files, which is printed. Either way, `watcher` learns of all that were read.
  /// Throws as console::Session does.
  static std::unique_ptr<LivePlayback> make(const console::SharedOptions& options, FileWatcher& watcher);
  ~LivePlayback();

  Performance& performance() const;
  DeviceFormat format() const;
  std::optional<double> expectedSeconds() const { return expectedSeconds_; }

  /// Call it once, before `adapter`.
  void fitTo(DeviceFormat device) { adapter_.emplace(performance(), device); }
  DeviceAdapter& adapter() { return *adapter_; }

  /// Gives a stream or a sound file a head start, but does not wait long for one that is slow.
  void waitForInput() const;
  /// Brings the adapter to just ahead of where `callback` is.
  void catchUpWith(const PlaybackCallback& callback, DeviceFormat device);

  /// Prints what has gone wrong, and what `printf` has written. Throws InputError for a damaged sound file.
  void printReports();
  /// Whether a run-time error has stopped it, or its stream had errors.
  bool hasFailed() const;

 private:
  struct Shared;

  explicit LivePlayback(std::shared_ptr<Shared> shared);

  std::shared_ptr<Shared> shared_;
  std::optional<double> expectedSeconds_;
  std::optional<DeviceAdapter> adapter_;
  std::optional<ReaderThread> streamReader_, soundReader_;
};

}  // namespace saol::live
