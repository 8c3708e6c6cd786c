#pragma once

#include <string>

#include "hosts/live/driver/driver.h"

namespace saol::live {

class RtDriver final : public Driver {
 public:
  std::vector<AudioDevice> audioDevices(SoundSystem system) override;
  std::vector<MidiPort> midiPorts(SoundSystem system) override;
  Opened<AudioStream> openAudio(const StreamRequest& request) override;
  Opened<MidiConnection> openMidi(SoundSystem system, const MidiPort* source, MidiReceiver receiver) override;
};

/// A message of RtAudio or RtMidi, without the name of the function that it came from.
std::string causeIn(std::string message);

}  // namespace saol::live
