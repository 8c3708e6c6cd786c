#include "api/options.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <limits>
#include <stdexcept>
#include <vector>

#include "support/rate.h"

namespace saol {
namespace {

using Text = std::string_view;

constexpr size_t kMebibyte = size_t{1} << 20;
constexpr bool kRepeats = true;

[[noreturn]] void refuse(Text value, Text wanted) {
  throw std::invalid_argument(fmt::format("'{}' is not {}", value, wanted));
}

template <class Number>
Number number(Text value, Number min, Number max = std::numeric_limits<Number>::max()) {
  Number parsed{};
  const auto [stop, error] = std::from_chars(value.data(), value.data() + value.size(), parsed);
  if (error == std::errc{} && stop == value.data() + value.size() && parsed >= min && parsed <= max)
    return parsed;
  if constexpr (std::is_integral_v<Number>)
    refuse(value, fmt::format("a whole number from {} to {}", min, max));
  refuse(value, fmt::format("a finite number of at least {}", min));
}

bool isOn(Text value) { return number(value, 0, 1) == 1; }

uint32_t laneCount(Text value) {
  const uint32_t lanes = number(value, 0U, kMaxLanes);
  if (std::popcount(lanes) > 1) refuse(value, "a power of two");
  return lanes;
}

bool isSfront(Text value) {
  if (value != "sfront" && !value.empty()) refuse(value, "'sfront'");
  return !value.empty();
}

std::string nonEmpty(Text value) {
  if (value.empty()) refuse(value, "a name");
  return std::string(value);
}

std::vector<Option> makeOptions() {
  using enum OptionGroup;
  const PerformanceOptions defaults;
  return {
      {Source, "include", "-I", "DIR", "Look for #include files here too",
       [](HostOptions& to, Text value) { to.piece.includeFolders.emplace_back(value); }, kRepeats},
      {Source, "define", "-D", "NAME[=VALUE]", "Define a macro",
       [](HostOptions& to, Text value) { to.piece.definitions.push_back(nonEmpty(value)); }, kRepeats},
      {Source, "files", "", "", "Let a text name headers and sample files",
       [](HostOptions& to, Text value) { to.piece.mayNameFiles = isOn(value); }},
      {Source, "input-rate", "", "HZ", "Stands in for a missing srate",
       [](HostOptions& to, Text value) {
         to.piece.inputRate = number(value, kMinSampleRate, kMaxSampleRate);
       }},
      {Source, "input-channels", "", "N", "Stands in for a missing inchannels",
       [](HostOptions& to, Text value) { to.piece.inputChannels = number(value, 0U, 1024U); }},

      {Checking, "pedantic", "--pedantic", "", "Name each use of something outside the final standard",
       [](HostOptions& to, Text value) { to.piece.pedantic = isOn(value); }},

      {Performance, "duration", "--duration", "SECONDS", "Play this long, unless an end line comes first",
       [](HostOptions& to, Text value) { to.performance.duration = number(value, 0.0); }},
      {Performance, "seed", "--seed", "N", "Make the noise the same in every run",
       [](HostOptions& to, Text value) { to.seed = number(value, uint64_t{0}); }},
      {Performance, "strict", "--strict", "", "End with status 1 at the first run-time error",
       [](HostOptions& to, Text value) { to.performance.strict = isOn(value); }},
      {Performance, "open-ended", "", "", "Running out of events is not the end",
       [](HostOptions& to, Text value) { to.openEnded = isOn(value); }},
      {Performance, "midi-device", "", "", "Score notes and effects see the host's MIDI channel 0",
       [](HostOptions& to, Text value) { to.midiDevice = isOn(value); }},
      {Performance, "real-time", "", "", "Set memory aside, and read banks whole",
       [](HostOptions& to, Text value) { to.performance.realTime = isOn(value); }},

      {GeneralMidi, "srate", "--srate", "HZ",
       fmt::format("The sampling rate (default {})", defaults.generalMidiRate),
       [](HostOptions& to, Text value) {
         to.sampleRate = to.performance.generalMidiRate = number(value, kMinSampleRate, 2 * kMaxSampleRate);
       }},
      {GeneralMidi, "effects", "--no-effects", "", "No reverb and no chorus",
       [](HostOptions& to, Text value) { to.performance.generalMidiEffects = isOn(value); }},

      {Code, "optimise", "-O", "LEVEL", "-O0 skips all optimisation",
       [](HostOptions& to, Text value) { to.piece.optimise = number(value, 0, 3) > 0; }},
      {Code, "lanes", "--lanes", "N:{1,2,4,8,16}",
       "The widest vector, in notes or frames (default: the processor's)",
       [](HostOptions& to, Text value) { to.piece.lanes = laneCount(value); }},
      {Code, "compat", "--compat", "DECODER:{sfront}",
       "Filter edges and fracdelay's length as sfront has them",
       [](HostOptions& to, Text value) { to.piece.sfrontCompatible = isSfront(value); }},
      {Code, "threads", "--threads", "N", "Most threads at work (default 0: one for each core)",
       [](HostOptions& to, Text value) { to.performance.threads = number(value, 0U, 1024U); }},
      {Code, "cache-folder", "", "DIR", "Where compiled code is kept for later runs",
       [](HostOptions& to, Text value) { to.piece.cacheFolder = value; }},
      {Code, "", "-g,--debug-info", "", "Give the code names and SAOL lines in gdb and perf",
       [](HostOptions& to, Text value) { to.piece.debugInfo = isOn(value); }},
      {Code, "", "--checked", "", "Verify the IR after each pass, and trap any access outside its object",
       [](HostOptions& to, Text value) { to.piece.checked = isOn(value); }},
      {Code, "", "--print-after", "PASS", "Print the IR to standard error after this pass, or after 'all'",
       [](HostOptions& to, Text value) { to.piece.printAfter = nonEmpty(value); }},
      {Code, "", "--print-statistics", "", "Print how often each transform fired to standard error",
       [](HostOptions& to, Text value) { to.piece.printsStatistics = isOn(value); }},

      {Limits, "note-limit", "--max-notes", "N",
       fmt::format("Most notes at once (default {})", defaults.noteLimit),
       [](HostOptions& to, Text value) { to.performance.noteLimit = number(value, 1U, 1U << 24); }},
      {Limits, "", "--max-memory", "MIB",
       fmt::format("Most memory for notes and tables (default {}; {} in real time)",
                   defaults.memoryLimit / kMebibyte, defaults.realTimeMemory / kMebibyte),
       [](HostOptions& to, Text value) {
         to.performance.memoryLimit = to.performance.realTimeMemory = number(value, 1U, 1U << 20) * kMebibyte;
       }},
      {Limits, "memory-limit", "", "BYTES", "Most memory for notes and tables",
       [](HostOptions& to, Text value) { to.performance.memoryLimit = number(value, kMebibyte); }},
      {Limits, "memory-reserve", "", "BYTES", "The memory that is set aside in real time",
       [](HostOptions& to, Text value) { to.performance.realTimeMemory = number(value, size_t{0}); }},
      {Limits, "loop-limit", "--max-loop", "N",
       fmt::format("Most loop iterations of a note in one pass (default {})", defaults.loopLimit),
       [](HostOptions& to, Text value) { to.performance.loopLimit = number(value, 1); }},
  };
}

}  // namespace

std::span<const Option> allOptions() {
  static const std::vector<Option> kOptions = makeOptions();
  return kOptions;
}

const Option* findOption(std::string_view name) {
  const std::span<const Option> options = allOptions();
  const auto found = std::ranges::find(options, name, &Option::name);
  return name.empty() || found == options.end() ? nullptr : &*found;
}

}  // namespace saol
