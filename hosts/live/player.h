#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hosts/console/options.h"
#include "hosts/live/driver/driver.h"
#include "hosts/live/file_watcher.h"
#include "hosts/live/live_playback.h"
#include "hosts/live/midi_router.h"
#include "hosts/live/playback_callback.h"

namespace saol::live {

/// Devices are given as in device_choice.h, where an empty name is the default.
struct PlayOptions {
  console::SharedOptions shared;
  std::string device;
  uint32_t periodFrames = 256;
  std::optional<std::string> audioInput;
  std::vector<std::string> midiInputs;
  bool watch = false;
};

/// The main thread of `saol play`: it opens the devices, and looks after the performance while they play it.
class Player {
 public:
  explicit Player(PlayOptions options);

  /// Until the end or an interrupt. Throws std::runtime_error for a device that is missing or goes away.
  console::ExitStatus run();

 private:
  bool isInteractive() const { return options_.audioInput || !options_.midiInputs.empty(); }

  void chooseDevices();
  void openAudio();
  void openMidi(const std::string& query);
  /// False where the device has gone away.
  bool monitor();
  void reload();
  void showStatus();

  PlayOptions options_;
  Driver& driver_;
  StreamRequest request_;
  FileWatcher watcher_;

  // Each of these uses the ones before it.
  std::unique_ptr<LivePlayback> playback_, outgoing_;
  MidiRouter router_;
  std::vector<std::unique_ptr<MidiConnection>> keyboards_;
  std::optional<PlaybackCallback> callback_;
  std::unique_ptr<AudioStream> stream_;
};

}  // namespace saol::live
