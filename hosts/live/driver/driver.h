#pragma once

// The way to sound cards and keyboards. Behind it are RtAudio and RtMidi, in a module that is loaded on
// demand: they bring in JACK, PulseAudio and ALSA, whose loading would slow the start of every other command.
// No exception leaves the module, and the libraries' chatter stays off standard error.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace saol::live {

/// In order of preference.
enum class SoundSystem : uint8_t { Jack, Pulse, Alsa };
inline constexpr SoundSystem kSoundSystems[] = {SoundSystem::Jack, SoundSystem::Pulse, SoundSystem::Alsa};

struct AudioDevice {
  SoundSystem system = SoundSystem::Jack;
  std::string name;
  uint32_t index = 0;
  uint32_t outputChannels = 0, inputChannels = 0;
  bool isDefaultOutput = false, isDefaultInput = false;
  uint32_t rate = 0;            ///< The one that it prefers.
  std::vector<uint32_t> rates;  ///< Those that it plays without resampling.
};

struct MidiPort {
  SoundSystem system = SoundSystem::Jack;
  std::string name;
  uint32_t index = 0;
};

struct DeviceFormat {
  uint32_t rate = 0;
  uint32_t inputChannels = 0;
  uint32_t outputChannels = 0;
};

struct StreamRequest {
  AudioDevice output;
  std::optional<AudioDevice> input;  ///< Of the same system.
  DeviceFormat format;
  uint32_t periodFrames = 0;  ///< The device may choose another.
  bool interactive = false;   ///< Short delay matters more than a deep buffer.
};

/// What the audio thread calls.
class AudioCallback {
 public:
  virtual ~AudioCallback() = default;
  /// Frames are interleaved. `in` is null without an input.
  virtual void process(const float* in, float* out, size_t frames) noexcept = 0;
};

/// Its end plays what has been buffered, and then closes the device.
class AudioStream {
 public:
  virtual ~AudioStream() = default;

  virtual uint32_t periodFrames() const = 0;
  /// Gives the cause where it fails. `callback` must outlive the stream.
  virtual std::optional<std::string> start(AudioCallback& callback) = 0;
  virtual uint64_t dropouts() const = 0;
  /// Whether the server or the device has gone. Ask every few hundredths of a second: a device that stays
  /// silent for many such calls has gone too. The callback is not called again after `true`.
  virtual bool checkLost() = 0;
};

/// Gets one whole message, on a thread of the driver.
using MidiReceiver = std::function<void(std::span<const uint8_t>)>;

/// Receives for as long as it lives.
class MidiConnection {
 public:
  virtual ~MidiConnection() = default;
  /// What other programs connect to.
  virtual std::string address() const = 0;
};

/// The thing, or why it cannot be had.
template <class Thing>
using Opened = std::variant<std::unique_ptr<Thing>, std::string>;

class Driver {
 public:
  virtual ~Driver() = default;

  /// These give nothing for a system that is not running.
  virtual std::vector<AudioDevice> audioDevices(SoundSystem system) = 0;
  virtual std::vector<MidiPort> midiPorts(SoundSystem system) = 0;

  virtual Opened<AudioStream> openAudio(const StreamRequest& request) = 0;
  /// Makes a port for other programs, and connects `source` to it if there is one.
  virtual Opened<MidiConnection> openMidi(SoundSystem system, const MidiPort* source,
                                          MidiReceiver receiver) = 0;
};

/// Loads the module, for good. Throws std::runtime_error.
Driver& loadDriver();

}  // namespace saol::live

/// The module's one symbol. Null where `version` is not that of its own release.
extern "C" [[gnu::visibility("default")]] saol::live::Driver* saol_driver(const char* version);
