#pragma once

// From what the command line says to devices. A device is written SYSTEM:NAME, as `saol devices` shows it.
// SYSTEM alone is that system's default, and any part of one name will do. Failures throw std::runtime_error.

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "hosts/live/driver/driver.h"

namespace saol::live {

/// "jack", "pulse" or "alsa".
std::string_view nameOf(SoundSystem system);
/// "JACK", "PulseAudio" or "ALSA".
std::string_view titleOf(SoundSystem system);

template <class Device>
std::string fullName(const Device& device) {
  return std::string(nameOf(device.system)) + ':' + device.name;
}

enum class Direction : uint8_t { Input, Output };

inline uint32_t channelsOf(const AudioDevice& device, Direction direction) {
  return direction == Direction::Input ? device.inputChannels : device.outputChannels;
}

/// That of the most preferred system among them.
std::optional<AudioDevice> defaultAmong(std::span<const AudioDevice> devices, Direction direction);

/// An empty `query` takes the default of the first system that has an output.
AudioDevice chooseOutput(Driver& driver, const std::string& query);
/// Among those of the output's system. An empty `query` takes its default.
AudioDevice chooseInput(Driver& driver, const AudioDevice& output, const std::string& query);
/// An empty `query`, or a system alone, takes the first keyboard if there is any.
std::optional<MidiPort> chooseMidiPort(Driver& driver, const std::string& query);

/// The system that `query` is, or starts with.
std::optional<SoundSystem> systemIn(std::string_view query);

/// How to open the devices for a performance of the format `piece`.
DeviceFormat chooseFormat(const AudioDevice& output, const std::optional<AudioDevice>& input,
                          DeviceFormat piece);

}  // namespace saol::live
