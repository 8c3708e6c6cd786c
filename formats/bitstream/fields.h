#pragma once

// The codes and widths of 5.5.2, shared by its reader and its writer.

#include <cstdint>
#include <string_view>

#include "formats/bitstream/elements.h"

namespace saol::bitstream {

enum class ChunkType : uint8_t { Orchestra, Score, MidiFile, Sample, Bank, SymbolTable };
enum class EventType : uint8_t { ScoreLine, Midi, Sample };
enum class LineType : uint8_t { Note, Control, Table, End = 4, Tempo };

inline constexpr unsigned kChunkTypeBits = 3;
inline constexpr unsigned kEventTypeBits = 2;
inline constexpr unsigned kLineTypeBits = 3;
inline constexpr unsigned kSymbolBits = 16;

/// A number that content can outgrow.
struct Field {
  unsigned width;
  std::string_view meaning;

  constexpr uint64_t largest() const { return (uint64_t{1} << width) - 1; }
};

inline constexpr Field kTokenCount{16, "the number of tokens in an orchestra chunk"};
inline constexpr Field kStringLength{8, "the length of a string"};
inline constexpr Field kLineCount{20, "the number of lines in a score chunk"};
inline constexpr Field kPfieldCount{8, "the number of a note's pfields"};
inline constexpr Field kArgumentCount{16, "the number of a table line's parameters"};
inline constexpr Field kMidiEventLength{24, "the length of a MIDI event"};
inline constexpr Field kFileLength{32, "the length of a MIDI file or bank"};
inline constexpr Field kSampleLength{24, "the length of a sample"};
inline constexpr Field kSampleRate{17, "the rate of a sample"};
inline constexpr Field kLoopPoint{24, "a sample's loop point"};
inline constexpr Field kNameCount{16, "the number of names in a symbol table"};
inline constexpr Field kNameLength{4, "the length of a name"};

/// The width of the number that follows a token.
constexpr unsigned valueBits(uint8_t token) {
  switch (token) {
    case Token::kSymbol: return kSymbolBits;
    case Token::kNumber:
    case Token::kInteger: return 32;
    case Token::kByte: return 8;
    default: return 0;
  }
}

}  // namespace saol::bitstream
