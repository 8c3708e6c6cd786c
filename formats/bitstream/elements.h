#pragma once

// The classes of the bitstream syntax (5.5.2), as plain data.

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace saol::bitstream {

using Blob = std::vector<uint8_t>;
using Symbol = uint16_t;

/// A word of an orchestra (Annex 5.A). Only the codes with a payload mean anything to this library.
struct Token {
  static constexpr uint8_t kSymbol = 0xF0;
  static constexpr uint8_t kNumber = 0xF1;
  static constexpr uint8_t kInteger = 0xF2;
  static constexpr uint8_t kString = 0xF3;
  static constexpr uint8_t kByte = 0xF4;
  static constexpr uint8_t kEnd = 0xFF;

  uint8_t code = 0;
  uint32_t value = 0;  ///< A symbol, an integer, or the bits of a float.
  std::string text;    ///< A string.

  bool operator==(const Token&) const = default;
};

/// The tokens of one chunk, without the closing Token::kEnd.
using Orchestra = std::vector<Token>;
inline constexpr size_t kMaxOrchestraTokens = 0xFFFF - 1;

struct NoteLine {
  std::optional<Symbol> label;
  Symbol instrument = 0;
  float duration = 0;
  std::vector<float> pfields;

  bool operator==(const NoteLine&) const = default;
};

struct ControlLine {
  std::optional<Symbol> label;
  Symbol variable = 0;
  float value = 0;

  bool operator==(const ControlLine&) const = default;
};

struct TableLine {
  /// The one generator with a layout of its own (COR1 1.2).
  static constexpr uint8_t kConcat = 0x7D;

  Symbol table = 0;
  std::optional<uint8_t> generator;  ///< Its token. None destroys the table.
  std::optional<Symbol> sample;
  /// The size first. `sample` keeps a blank for its sound (COR1 1.1); `concat` has only the size.
  std::vector<float> arguments;
  std::vector<Symbol> sources;  ///< The tables that `concat` joins.

  bool operator==(const TableLine&) const = default;
};

struct EndLine {
  bool operator==(const EndLine&) const = default;
};

struct TempoLine {
  float beatsPerMinute = 60;

  bool operator==(const TempoLine&) const = default;
};

struct ScoreLine {
  std::variant<NoteLine, ControlLine, TableLine, EndLine, TempoLine> event;
  std::optional<float> time;  ///< In beats.
  bool useIfLate = true;      ///< Stored only with a time.
  bool highPriority = false;

  bool operator==(const ScoreLine&) const = default;
};

struct SampleChunk {
  struct Loop {
    uint32_t start = 0;
    uint32_t end = 0;

    bool operator==(const Loop&) const = default;
  };

  Symbol name = 0;
  std::optional<uint32_t> rate;
  std::optional<Loop> loop;
  std::optional<float> baseFrequency;
  bool isFloat = false;  ///< Otherwise each value is a 16-bit integer over 32768.
  std::vector<float> values;

  bool operator==(const SampleChunk&) const = default;
};

inline constexpr size_t kMaxNameLength = 15;

/// StructuredAudioSpecificConfig. Several scores or symbol tables are joined, and split again where needed.
struct Configuration {
  std::vector<Orchestra> orchestras;
  std::vector<ScoreLine> score;
  std::optional<Blob> midiFile;
  std::vector<SampleChunk> samples;
  std::vector<Blob> banks;
  /// By symbol. It may stop short, and a name may be empty, repeated or any bytes at all.
  std::vector<std::string> names;

  bool operator==(const Configuration&) const = default;
};

/// MIDI messages without delta times.
struct MidiMessages {
  Blob bytes;

  bool operator==(const MidiMessages&) const = default;
};

using Event = std::variant<ScoreLine, MidiMessages, SampleChunk>;

struct AccessUnit {
  double seconds = 0;
  std::vector<Event> events;

  bool operator==(const AccessUnit&) const = default;
};

struct Stream {
  Configuration configuration;
  std::vector<AccessUnit> units;  ///< In order of time.

  bool operator==(const Stream&) const = default;
};

}  // namespace saol::bitstream
