// saol play: a performance in real time, on a sound card or server.

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <filesystem>

#include "cli/command.h"
#include "hosts/live/player.h"

namespace saol::cli {
namespace {

/// An edit starts the piece afresh, and a pipe cannot be read twice.
void refuseToWatchPipes(const SharedOptions& options) {
  std::vector<std::string> paths = options.files;
  paths.insert(paths.end(), options.banks.begin(), options.banks.end());
  paths.push_back(options.input);
  for (const std::string& path : paths) {
    std::error_code ignored;
    if (path == "-" || std::filesystem::is_other(path, ignored))
      throw UsageError(fmt::format("--watch needs ordinary files, and '{}' is not one", path));
  }
}

ExitStatus play(const live::PlayOptions& options) {
  // A keyboard needs no file: it plays the system's bank.
  if (options.shared.files.empty() && options.midiInputs.empty()) throw UsageError("FILE is required");
  if (options.watch) refuseToWatchPipes(options.shared);
  return live::Player(options).run();
}

/// An option whose device may be left out. What follows it is then often a FILE, and is put back among them.
CLI::Option* addDeviceOption(CLI::App& command, const std::string& name, std::vector<std::string>& files,
                             const std::function<void(std::string)>& store, const std::string& help) {
  const auto take = [&files, store](const CLI::results_t& values) {
    for (const std::string& value : values) {
      std::error_code ignored;
      const auto status = std::filesystem::status(value, ignored);
      const bool isFile = value == "-" || (exists(status) && !is_directory(status));
      if (isFile) files.push_back(value);
      store(isFile ? "" : value);
    }
    return true;
  };
  return command.add_option(name, take, help)->type_size(0, 1)->take_all();
}

}  // namespace

Command addPlay(CLI::App& app) {
  CLI::App* parser = app.add_subcommand("play", "Play a piece in real time");
  const auto options = std::make_shared<live::PlayOptions>();
  addPerformanceOptions(*parser, options->shared);
  parser->get_option("FILE")->required(false);

  constexpr uint32_t kMinPeriod = 16, kMaxPeriod = 16384;
  parser->add_option("--device", options->device, "jack, pulse, alsa, or an output that 'saol devices' lists")
      ->type_name("NAME")
      ->group("Live");
  parser
      ->add_option("--buffer", options->periodFrames,
                   fmt::format("Frames in a period (default {}; JACK keeps its own)", options->periodFrames))
      ->type_name("FRAMES")
      ->check(CLI::Range(kMinPeriod, kMaxPeriod).description(""))
      ->group("Live");
  addDeviceOption(
      *parser, "--midi-in", options->shared.files,
      [options](std::string port) { options->midiInputs.push_back(std::move(port)); },
      "Play from a MIDI input (default: the first keyboard); may be repeated")
      ->type_name("[PORT]")
      ->group("Live");
  addDeviceOption(
      *parser, "--audio-in", options->shared.files,
      [options](std::string device) { options->audioInput = std::move(device); },
      "Feed input_bus from an audio input (default: the system's)")
      ->type_name("[NAME]")
      ->excludes("--input")
      ->group("Live");
  parser->add_flag("--watch", options->watch, "When a file is saved, cross-fade to the new version")
      ->group("Live");
  return {parser, [options] { return play(*options); }};
}

}  // namespace saol::cli
