#include "hosts/live/device_choice.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <stdexcept>
#include <tuple>
#include <vector>

namespace saol::live {
namespace {

std::string lowerCase(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return lower;
}

struct DeviceQuery {
  explicit DeviceQuery(const std::string& text) : text(text), system(systemIn(text)), name(text) {
    if (system) name.erase(0, nameOf(*system).size() + 1);
  }

  bool allows(SoundSystem other) const { return !system || system == other; }

  std::string text;
  std::optional<SoundSystem> system;
  std::string name;
};

/// The device of that name, or else the only one whose name has it in it.
template <class Device>
std::optional<Device> findNamed(std::vector<Device> devices, const DeviceQuery& query) {
  if (const auto exact = std::ranges::find(devices, query.name, &Device::name); exact != devices.end())
    return *exact;
  std::erase_if(devices, [&](const Device& device) {
    return lowerCase(device.name).find(lowerCase(query.name)) == std::string::npos;
  });
  if (devices.size() > 1) {
    throw std::runtime_error(fmt::format("'{}' could be '{}' or '{}'; give more of the name", query.text,
                                         fullName(devices[0]), fullName(devices[1])));
  }
  return devices.empty() ? std::nullopt : std::optional(devices[0]);
}

std::optional<AudioDevice> findAudio(std::vector<AudioDevice> devices, const DeviceQuery& query,
                                     Direction direction) {
  if (query.name.empty()) return defaultAmong(devices, direction);
  std::erase_if(devices, [&](const AudioDevice& device) { return channelsOf(device, direction) == 0; });
  return findNamed(std::move(devices), query);
}

[[noreturn]] void failToFind(std::string_view what, const DeviceQuery& query) {
  throw std::runtime_error(fmt::format("there is no {} '{}'; 'saol devices' lists them", what, query.text));
}

}  // namespace

std::string_view nameOf(SoundSystem system) {
  return system == SoundSystem::Jack ? "jack" : system == SoundSystem::Pulse ? "pulse" : "alsa";
}

std::string_view titleOf(SoundSystem system) {
  return system == SoundSystem::Jack ? "JACK" : system == SoundSystem::Pulse ? "PulseAudio" : "ALSA";
}

std::optional<SoundSystem> systemIn(std::string_view query) {
  const std::string first = lowerCase(query.substr(0, query.find(':')));
  for (const SoundSystem system : kSoundSystems) {
    if (first == nameOf(system)) return system;
  }
  return std::nullopt;
}

std::optional<AudioDevice> defaultAmong(std::span<const AudioDevice> devices, Direction direction) {
  const auto rank = [&](const AudioDevice& device) {
    // RtAudio calls JACK's first client the default, but there the sound card is always "system".
    const bool isMarked = direction == Direction::Output ? device.isDefaultOutput : device.isDefaultInput;
    return std::tuple(channelsOf(device, direction) == 0, device.system, device.name != "system", !isMarked);
  };
  const auto best = std::ranges::min_element(devices, {}, rank);
  if (best == devices.end() || channelsOf(*best, direction) == 0) return std::nullopt;
  return *best;
}

AudioDevice chooseOutput(Driver& driver, const std::string& text) {
  const DeviceQuery query(text);
  for (const SoundSystem system : kSoundSystems) {
    if (!query.allows(system)) continue;
    if (auto device = findAudio(driver.audioDevices(system), query, Direction::Output)) {
      return *device;
    }
  }
  if (!query.name.empty()) failToFind("audio output", query);
  if (query.system) {
    throw std::runtime_error(fmt::format(
        "{} is not running or has no output; start it, or leave out --device", titleOf(*query.system)));
  }
  throw std::runtime_error(
      "no audio device: start PulseAudio, PipeWire or JACK, or write a file with 'saol render FILE... -o "
      "OUT.wav'");
}

AudioDevice chooseInput(Driver& driver, const AudioDevice& output, const std::string& text) {
  const DeviceQuery query(text);
  if (!query.allows(output.system)) {
    throw std::runtime_error(fmt::format("the input '{}' and the output '{}' must be of one sound system",
                                         query.text, fullName(output)));
  }
  if (auto device = findAudio(driver.audioDevices(output.system), query, Direction::Input)) {
    return *device;
  }
  if (!query.name.empty()) failToFind(fmt::format("{} input", titleOf(output.system)), query);
  throw std::runtime_error(
      fmt::format("{} has no audio input; connect one, or give a file with --input", titleOf(output.system)));
}

std::optional<MidiPort> chooseMidiPort(Driver& driver, const std::string& text) {
  const DeviceQuery query(text);
  for (const SoundSystem system : kSoundSystems) {
    if (!query.allows(system)) continue;
    std::vector<MidiPort> ports = driver.midiPorts(system);
    if (!query.name.empty()) {
      if (auto port = findNamed(std::move(ports), query)) return port;
      continue;
    }
    // The kernel's loop-back port is always there, and is no keyboard.
    for (const MidiPort& port : ports) {
      if (port.name.find("Midi Through") == std::string::npos) return port;
    }
  }
  if (!query.name.empty()) failToFind("MIDI input", query);
  return std::nullopt;
}

DeviceFormat chooseFormat(const AudioDevice& output, const std::optional<AudioDevice>& input,
                          DeviceFormat piece) {
  const auto takesRate = [&](const AudioDevice& device) {
    return std::ranges::count(device.rates, piece.rate);
  };
  return {.rate = takesRate(output) && (!input || takesRate(*input)) ? piece.rate : output.rate,
          .inputChannels = input ? std::min(piece.inputChannels, input->inputChannels) : 0,
          .outputChannels = std::min(std::max(piece.outputChannels, 2U), output.outputChannels)};
}

}  // namespace saol::live
