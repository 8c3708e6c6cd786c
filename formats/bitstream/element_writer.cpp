#include "formats/bitstream/element_writer.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "formats/bitstream/fields.h"
#include "formats/sound/pcm.h"
#include "support/overloaded.h"

namespace saol::bitstream {
namespace {

class ElementWriter {
 public:
  explicit ElementWriter(BitWriter& bits) : bits_(bits) {}

  /// The order is sfront's, whose reader wants the orchestra first.
  void configuration(const Configuration& content) {
    for (const Orchestra& tokens : content.orchestras) orchestra(tokens);
    splitChunk(ChunkType::SymbolTable, kNameCount, content.names,
               [&](const std::string& name) { bytes(kNameLength, name); });
    if (content.midiFile) {
      beginChunk(ChunkType::MidiFile);
      bytes(kFileLength, *content.midiFile);
    }
    splitChunk(ChunkType::Score, kLineCount, content.score, [&](const ScoreLine& line) { put(line); });
    for (const SampleChunk& sample : content.samples) {
      beginChunk(ChunkType::Sample);
      put(sample);
    }
    for (const Blob& bank : content.banks) {
      beginChunk(ChunkType::Bank);
      bytes(kFileLength, bank);
    }
    // There must be a chunk, and an empty score says nothing.
    if (!hasChunk_) {
      beginChunk(ChunkType::Score);
      write(kLineCount, 0);
    }
    bits_.writeFlag(false);
  }

  void event(const Event& content) {
    const EventType type = std::visit(Overloaded{[](const ScoreLine&) { return EventType::ScoreLine; },
                                                 [](const MidiMessages&) { return EventType::Midi; },
                                                 [](const SampleChunk&) { return EventType::Sample; }},
                                      content);
    bits_.write(kEventTypeBits, static_cast<uint8_t>(type));
    std::visit([&](const auto& element) { put(element); }, content);
  }

 private:
  void write(Field field, uint64_t value) {
    if (value > field.largest()) {
      throw DoesNotFit(fmt::format("{} is {}, but a bitstream holds at most {} [5.5.2]", field.meaning, value,
                                   field.largest()));
    }
    bits_.write(field.width, value);
  }

  /// Writes the flag that says whether `value` follows.
  template <class T>
  bool present(const std::optional<T>& value) {
    bits_.writeFlag(value.has_value());
    return value.has_value();
  }

  void symbol(Symbol value) { bits_.write(kSymbolBits, value); }
  void optionalSymbol(std::optional<Symbol> value) {
    if (present(value)) symbol(*value);
  }

  void number(float value) {
    if (!std::isfinite(value)) throw DoesNotFit("a bitstream holds only finite 32-bit numbers [5.5.2]");
    bits_.writeFloat(value);
  }

  void numbers(Field count, const std::vector<float>& values) {
    write(count, values.size());
    for (const float value : values) number(value);
  }

  template <class Sequence>
  void bytes(Field length, const Sequence& content) {
    write(length, content.size());
    bits_.writeBytes({reinterpret_cast<const uint8_t*>(content.data()), content.size()});
  }

  void beginChunk(ChunkType type) {
    if (std::exchange(hasChunk_, true)) bits_.writeFlag(true);
    bits_.write(kChunkTypeBits, static_cast<uint8_t>(type));
  }

  /// Writes as many chunks as `count` needs to hold all the items.
  template <class Item, class WriteItem>
  void splitChunk(ChunkType type, Field count, const std::vector<Item>& items, const WriteItem& writeItem) {
    for (size_t index = 0; index < items.size(); ++index) {
      if (index % count.largest() == 0) {
        beginChunk(type);
        write(count, std::min<uint64_t>(items.size() - index, count.largest()));
      }
      writeItem(items[index]);
    }
  }

  void orchestra(const Orchestra& tokens) {
    beginChunk(ChunkType::Orchestra);
    write(kTokenCount, tokens.size() + 1);
    for (const Token& token : tokens) {
      bits_.write(8, token.code);
      bits_.write(valueBits(token.code), token.value);
      if (token.code == Token::kString) bytes(kStringLength, token.text);
    }
    bits_.write(8, Token::kEnd);
  }

  void put(const MidiMessages& messages) { bytes(kMidiEventLength, messages.bytes); }

  void put(const ScoreLine& line) {
    if (present(line.time)) {
      bits_.writeFlag(line.useIfLate);
      number(*line.time);
    }
    bits_.writeFlag(line.highPriority);
    std::visit([&](const auto& content) { put(content); }, line.event);
  }

  void lineType(LineType type) { bits_.write(kLineTypeBits, static_cast<uint8_t>(type)); }

  void put(const NoteLine& line) {
    lineType(LineType::Note);
    optionalSymbol(line.label);
    symbol(line.instrument);
    number(line.duration);
    numbers(kPfieldCount, line.pfields);
  }

  void put(const ControlLine& line) {
    lineType(LineType::Control);
    optionalSymbol(line.label);
    symbol(line.variable);
    number(line.value);
  }

  void put(const TableLine& line) {
    lineType(LineType::Table);
    symbol(line.table);
    bits_.writeFlag(!line.generator);
    if (!line.generator) return;
    bits_.write(8, *line.generator);
    optionalSymbol(line.sample);
    if (line.generator != TableLine::kConcat) return numbers(kArgumentCount, line.arguments);
    write(kArgumentCount, line.sources.size() + 1);
    number(line.arguments.at(0));
    for (const Symbol source : line.sources) symbol(source);
  }

  void put(const EndLine&) { lineType(LineType::End); }

  void put(const TempoLine& line) {
    lineType(LineType::Tempo);
    number(line.beatsPerMinute);
  }

  void put(const SampleChunk& sample) {
    symbol(sample.name);
    write(kSampleLength, sample.values.size());
    if (present(sample.rate)) write(kSampleRate, *sample.rate);
    if (present(sample.loop)) {
      write(kLoopPoint, sample.loop->start);
      write(kLoopPoint, sample.loop->end);
    }
    if (present(sample.baseFrequency)) number(*sample.baseFrequency);
    const bool isFloat = sample.isFloat || !fitsSixteenBits(sample.values);
    bits_.writeFlag(isFloat);
    for (const float value : sample.values) {
      if (isFloat) {
        number(value);
      } else {
        bits_.write(16, static_cast<uint16_t>(static_cast<int16_t>(value * kSixteenBitScale)));
      }
    }
  }

  BitWriter& bits_;
  bool hasChunk_ = false;
};

}  // namespace

void writeConfiguration(const Configuration& configuration, BitWriter& bits) {
  ElementWriter(bits).configuration(configuration);
}

void writeEvents(const std::vector<Event>& events, BitWriter& bits) {
  for (const Event& event : events) {
    bits.writeFlag(true);
    ElementWriter(bits).event(event);
  }
  bits.writeFlag(false);
}

void checkFits(const Event& event) {
  BitWriter scratch;
  ElementWriter(scratch).event(event);
}

}  // namespace saol::bitstream
