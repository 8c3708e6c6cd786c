// saol devices: the names that --device, --audio-in and --midi-in take.

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <utility>

#include "cli/command.h"
#include "hosts/live/device_choice.h"

namespace saol::cli {
namespace {

using namespace live;

/// A name, and what there is to say of it.
using Rows = std::vector<std::pair<std::string, std::string>>;

void printSection(std::string_view title, const Rows& rows) {
  fmt::print("{}\n", title);
  if (rows.empty()) fmt::print("  none\n");
  size_t width = 0;
  for (const auto& [name, facts] : rows) width = std::max(width, name.size());
  for (const auto& [name, facts] : rows)
    fmt::print("  {:{}}{}\n", name, facts.empty() ? 1 : width + 2, facts);
}

/// The default is that of the first system, which is the one that `saol play` takes.
Rows audioRows(const std::vector<AudioDevice>& devices, Direction direction) {
  Rows rows;
  const std::optional<AudioDevice> usual = defaultAmong(devices, direction);
  for (const AudioDevice& device : devices) {
    const uint32_t channels = channelsOf(device, direction);
    if (channels == 0) continue;
    const bool isDefault = device.system == usual->system && device.index == usual->index;
    rows.emplace_back(fullName(device),
                      fmt::format("{} channel{}, {} Hz{}", channels, channels == 1 ? "" : "s", device.rate,
                                  isDefault ? ", default" : ""));
  }
  return rows;
}

ExitStatus listDevices() {
  Driver& driver = loadDriver();
  std::vector<AudioDevice> devices;
  Rows ports;
  for (const SoundSystem system : kSoundSystems) {
    std::ranges::move(driver.audioDevices(system), std::back_inserter(devices));
    for (const MidiPort& port : driver.midiPorts(system)) ports.emplace_back(fullName(port), "");
  }
  printSection("Audio outputs (--device):", audioRows(devices, Direction::Output));
  printSection("Audio inputs (--audio-in):", audioRows(devices, Direction::Input));
  printSection("MIDI inputs (--midi-in):", ports);
  return kDone;
}

}  // namespace

Command addDevices(CLI::App& app) {
  return {app.add_subcommand("devices", "List audio and MIDI devices"), listDevices};
}

}  // namespace saol::cli
