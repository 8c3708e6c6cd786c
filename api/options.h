#pragma once

// The options of the command and of the C API: their names, ranges and help.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "api/piece.h"

namespace saol {

/// What the options set. A host decides what they leave open.
struct HostOptions {
  PieceOptions piece;
  PerformanceOptions performance;
  std::optional<uint64_t> seed;
  std::optional<bool> openEnded, midiDevice;
  std::optional<uint32_t> sampleRate;  ///< PerformanceOptions::generalMidiRate, where it was asked for.
};

/// A command takes the options of a group together.
enum class OptionGroup : uint8_t { Source, Checking, Performance, GeneralMidi, Code, Limits };

struct Option {
  OptionGroup group;
  std::string_view name;   ///< For saol_piece_set_option. Empty where only the command has the option.
  std::string_view flags;  ///< For the command, such as "-g,--debug-info". Empty where only the C API has it.
  /// What the help calls the value. Empty for a switch, which is "0" or "1"; a flag "--no-..." gives "0".
  std::string_view valueName;
  std::string help;
  /// Throws std::invalid_argument, and then changes nothing.
  void (*set)(HostOptions& options, std::string_view value);
  bool repeats = false;  ///< Each use adds a value.
};

/// In the order of the command's help.
std::span<const Option> allOptions();

/// By Option::name. Null where there is none.
const Option* findOption(std::string_view name);

}  // namespace saol
