#include "hosts/console/options.h"

#include <CLI/CLI.hpp>
#include <algorithm>

namespace saol::console {
namespace {

/// Each use of the option takes one value, so that it leaves the files that follow alone.
CLI::Option* addList(CLI::App& command, const std::string& name, std::vector<std::string>& values,
                     const std::string& type, const std::string& help) {
  return command.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
}

CLI::Option* addOption(CLI::App& command, const Option& option, HostOptions& options) {
  const std::string flags(option.flags);
  const auto set = [flags, &option, &options](const std::string& value) {
    try {
      option.set(options, value);
    } catch (const std::invalid_argument& error) {
      throw CLI::ValidationError(flags, error.what());
    }
  };
  if (option.valueName.empty())
    return command.add_flag_callback(
        flags, [=] { set(flags.starts_with("--no-") ? "0" : "1"); }, option.help);
  if (!option.repeats) return command.add_option_function<std::string>(flags, set, option.help);
  const auto setEach = [set](const std::vector<std::string>& values) { std::ranges::for_each(values, set); };
  return command.add_option_function<std::vector<std::string>>(flags, setEach, option.help)
      ->allow_extra_args(false);
}

std::string headingOf(OptionGroup group) {
  switch (group) {
    case OptionGroup::GeneralMidi: return "General MIDI";
    case OptionGroup::Code: return "Code";
    case OptionGroup::Limits: return "Limits";
    default: return "Options";
  }
}

}  // namespace

void addOptionGroup(CLI::App& command, SharedOptions& options, OptionGroup group) {
  for (const Option& option : allOptions()) {
    if (option.group != group || option.flags.empty()) continue;
    addOption(command, option, options)->type_name(std::string(option.valueName))->group(headingOf(group));
  }
}

void addSourceOptions(CLI::App& command, SharedOptions& options) {
  command
      .add_option("FILE", options.files,
                  "SAOL, SASL, MIDI, bitstream, bank or compiled orchestra; - is standard input")
      ->type_name("")
      ->required();
  addOptionGroup(command, options, OptionGroup::Source);
}

void addBankOption(CLI::App& command, SharedOptions& options) {
  addList(command, "--bank", options.banks, "FILE",
          "A SoundFont or DLS bank; an earlier one hides a later one's presets");
}

void addInputOption(CLI::App& command, SharedOptions& options) {
  command
      .add_option("--input", options.input,
                  "A sound file that feeds input_bus, and stands in for a missing srate or inchannels")
      ->type_name("SOUND");
}

void addCodeOptions(CLI::App& command, SharedOptions& options) {
  addOptionGroup(command, options, OptionGroup::Code);
  command
      .add_flag_callback(
          "--no-cache", [&] { options.cache = false; }, "Neither read nor write the compile cache")
      ->group(headingOf(OptionGroup::Code));
}

void addPerformanceOptions(CLI::App& command, SharedOptions& options) {
  addSourceOptions(command, options);
  addBankOption(command, options);
  addInputOption(command, options);
  addOptionGroup(command, options, OptionGroup::Performance);
  addList(command, "--set", options.settings, "NAME=VALUE,...",
          "Set params[N], a name of the scene such as listenerPosition, or a global variable");
  addOptionGroup(command, options, OptionGroup::GeneralMidi);
  addCodeOptions(command, options);
  addOptionGroup(command, options, OptionGroup::Limits);
}

}  // namespace saol::console
