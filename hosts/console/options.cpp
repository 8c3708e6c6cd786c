#include "hosts/console/options.h"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <charconv>

namespace saol::console {
namespace {

/// An option that takes a number within bounds. CLI11's own conversion lets "nan" and "-1" pass for unsigned.
template <class Number>
CLI::Option* addNumber(CLI::App& command, const std::string& name, Number least, Number most,
                       const std::function<void(Number)>& store, const std::string& help) {
  const auto parse = [=](const std::string& text) {
    Number number{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || end != text.data() + text.size() || !(number >= least && number <= most)) {
      throw CLI::ValidationError(name, fmt::format("'{}' is not a {}number from {} to {}", text,
                                                   std::is_integral_v<Number> ? "whole " : "", least, most));
    }
    store(number);
  };
  return command.add_option_function<std::string>(name, parse, help)->type_name("N");
}

/// Each use of the option takes one value, so that it leaves the files that follow alone.
CLI::Option* addList(CLI::App& command, const std::string& name, std::vector<std::string>& values,
                     const std::string& type, const std::string& help) {
  return command.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
}

void addLimitOptions(CLI::App& command, PerformanceOptions& limits) {
  addNumber<uint64_t>(
      command, "--max-notes", 1, 1 << 24, [&](uint64_t notes) { limits.noteLimit = notes; },
      fmt::format("Most notes at once (default {})", limits.noteLimit))
      ->group("Limits");
  addNumber<uint64_t>(
      command, "--max-memory", 1, 1 << 20,
      [&](uint64_t mebibytes) { limits.memoryLimit = limits.realTimeMemory = mebibytes << 20; },
      fmt::format("Most memory for notes and tables (default {}; {} in real time)", limits.memoryLimit >> 20,
                  limits.realTimeMemory >> 20))
      ->type_name("MIB")
      ->group("Limits");
  addNumber<uint64_t>(
      command, "--max-loop", 1, INT32_MAX,
      [&](uint64_t turns) { limits.loopLimit = static_cast<int32_t>(turns); },
      fmt::format("Most turns of loops in one pass (default {})", limits.loopLimit))
      ->group("Limits");
}

}  // namespace

void addSourceOptions(CLI::App& command, SharedOptions& options) {
  command
      .add_option("FILE", options.files,
                  "SAOL, SASL, MIDI, bitstream, bank or compiled orchestra; - is standard input")
      ->type_name("")
      ->required();
  addList(command, "-I", options.piece.includeFolders, "DIR", "Look for #include files here too");
  addList(command, "-D", options.piece.definitions, "NAME[=VALUE]", "Define a macro");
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
  PieceOptions& piece = options.piece;
  addNumber<uint64_t>(
      command, "-O", 0, 3, [&](uint64_t level) { piece.optimise = level > 0; }, "-O0 skips all optimisation")
      ->type_name("LEVEL")
      ->group("Code");
  command
      .add_option("--lanes", piece.lanes, "The widest vector, in notes or frames (default: the processor's)")
      ->type_name("N")
      ->check(CLI::IsMember(std::vector<std::string>{"1", "2", "4", "8", "16"}))
      ->group("Code");
  command
      .add_option_function<std::string>(
          "--compat", [&](const std::string&) { piece.sfrontCompatible = true; },
          "Filter edges and fracdelay's length as sfront has them")
      ->type_name("DECODER")
      ->check(CLI::IsMember(std::vector<std::string>{"sfront"}))
      ->group("Code");
  addNumber<uint64_t>(
      command, "--threads", 0, 1024, [&](uint64_t threads) { options.performance.threads = threads; },
      "Most threads at work (default 0: one for each core)")
      ->group("Code");
  command
      .add_flag_callback(
          "--no-cache", [&] { options.cache = false; }, "Neither read nor write the compile cache")
      ->group("Code");
  command.add_flag("-g,--debug-info", piece.debugInfo, "Give the code names and SAOL lines in gdb and perf")
      ->group("Code");
}

void addPerformanceOptions(CLI::App& command, SharedOptions& options) {
  PerformanceOptions& performance = options.performance;
  addSourceOptions(command, options);
  addBankOption(command, options);
  addInputOption(command, options);
  addNumber<double>(
      command, "--duration", 0, 1e9, [&](double seconds) { performance.duration = seconds; },
      "Play this long, unless an end line comes first")
      ->type_name("SECONDS");
  addNumber<uint64_t>(
      command, "--seed", 0, UINT64_MAX, [&](uint64_t seed) { options.seed = seed; },
      "Make the noise the same in every run");
  addList(command, "--set", options.settings, "NAME=VALUE,...",
          "Set params[N], a name of the scene such as listenerPosition, or a global variable");
  command.add_flag("--strict", performance.strict, "End with status 1 at the first run-time error");

  addNumber<uint64_t>(
      command, "--srate", 4000, 192000, [&](uint64_t rate) { options.sampleRate = rate; },
      fmt::format("The sampling rate (default {})", performance.generalMidiRate))
      ->type_name("HZ")
      ->group("General MIDI");
  command
      .add_flag_callback(
          "--no-effects", [&] { performance.generalMidiEffects = false; }, "No reverb and no chorus")
      ->group("General MIDI");
  addCodeOptions(command, options);
  addLimitOptions(command, performance);
}

}  // namespace saol::console
