#pragma once

#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

#include "scheduler/performance.h"

namespace saol::live {

/// Passes the messages of MIDI devices to performances, and remembers enough of them to bring a new
/// performance to the same controllers, programs and held keys. Any thread but the audio thread.
class MidiRouter {
 public:
  /// Each device has 16 channels of its own (5.F.2).
  void receive(uint32_t device, std::span<const uint8_t> bytes);

  void attach(Performance& performance);
  void detach(Performance& performance);

 private:
  /// The last message that set something, after those that gave it its meaning: the bank of a program
  /// change, or the parameter number of a data entry.
  using Setting = std::vector<MidiEvent>;

  void remember(const MidiEvent& event);
  void rememberSetting(const MidiEvent& event);
  /// The controllers among `numbers` that the channel of `event` has been sent, oldest first.
  Setting controllers(const MidiEvent& event, std::span<const uint8_t> numbers) const;

  std::mutex mutex_;
  std::vector<Performance*> performances_;
  std::vector<Setting> settings_;  ///< Oldest first.
  std::vector<MidiEvent> heldKeys_;
};

}  // namespace saol::live
