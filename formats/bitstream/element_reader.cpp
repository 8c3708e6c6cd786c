#include "formats/bitstream/element_reader.h"

#include <fmt/core.h>

#include <cmath>

#include "formats/bitstream/fields.h"
#include "formats/sound/pcm.h"

namespace saol::bitstream {
namespace {

/// Reads one configuration or one access unit.
class ElementReader {
 public:
  ElementReader(BitReader& bits, const Origin& origin) : bits_(bits), origin_(origin) {}

  Configuration configuration() {
    Configuration result;
    try {
      do chunk(result);
      while (bits_.readFlag());
    } catch (const OutOfBits& cut) {
      throw InputError(origin_.file, describe("the configuration", cut));
    }
    return result;
  }

  std::vector<Event> events() {
    std::vector<Event> result;
    try {
      while (bits_.readFlag()) result.push_back(event());
    } catch (const OutOfBits& cut) {
      throw CutUnit(origin_.file, describe("an access unit", cut));
    }
    return result;
  }

 private:
  std::string describe(std::string_view part, const OutOfBits& cut) const {
    return fmt::format("{} is cut short at bit {}, in the {} that starts at bit {}", part,
                       origin_.firstBit + cut.size(), element_, origin_.firstBit + elementStart_);
  }

  /// Refuses the field of `width` bits that has just been read.
  [[noreturn]] void fail(unsigned width, const std::string& cause) const {
    throw InputError(origin_.file,
                     fmt::format("{} at bit {} [5.5.2]", cause, origin_.firstBit + bits_.position() - width));
  }

  [[noreturn]] void failLimit(const std::string& limit) const {
    throw InputError(
        origin_.file,
        fmt::format("the {} at bit {} passes the limit of {} in one configuration or access unit", element_,
                    origin_.firstBit + elementStart_, limit));
  }

  void begin(std::string_view element) {
    element_ = element;
    elementStart_ = bits_.position();
    countElement();
  }

  void countElement() {
    if (++elements_ > kMaxPartElements) failLimit(fmt::format("{} elements", kMaxPartElements));
  }

  /// Makes sure that `count` items are really there, before memory is set aside for them.
  void expect(uint64_t count, unsigned width) {
    if (bits_.position() - start_ + count * width > kMaxPartBytes * 8) {
      failLimit(fmt::format("{} MiB", kMaxPartBytes >> 20));
    }
    bits_.require(count * width);
  }

  uint32_t read(Field field) { return bits_.read(field.width); }
  Symbol symbol() { return static_cast<Symbol>(bits_.read(kSymbolBits)); }
  std::optional<Symbol> optionalSymbol() { return bits_.readFlag() ? std::optional(symbol()) : std::nullopt; }

  float number() {
    const float value = bits_.readFloat();
    if (!std::isfinite(value)) fail(32, fmt::format("a {} has the value {}", element_, value));
    return value;
  }

  std::vector<float> numbers(uint32_t count) {
    expect(count, 32);
    std::vector<float> values(count);
    for (float& value : values) value = number();
    return values;
  }

  Blob bytes(Field length) {
    const uint32_t count = read(length);
    expect(count, 8);
    return bits_.readBytes(count);
  }

  std::string text(Field length) {
    const Blob characters = bytes(length);
    return {characters.begin(), characters.end()};
  }

  void chunk(Configuration& into) {
    begin("chunk");
    const uint32_t type = bits_.read(kChunkTypeBits);
    switch (static_cast<ChunkType>(type)) {
      case ChunkType::Orchestra: return into.orchestras.push_back(orchestra());
      case ChunkType::Score: return score(into.score);
      case ChunkType::MidiFile:
        if (into.midiFile) fail(kChunkTypeBits, "a stream may hold one MIDI file, but a second starts");
        element_ = "MIDI file";
        into.midiFile = bytes(kFileLength);
        return;
      case ChunkType::Sample: return into.samples.push_back(sample());
      case ChunkType::Bank: element_ = "sample bank"; return into.banks.push_back(bytes(kFileLength));
      case ChunkType::SymbolTable: return symbolTable(into.names);
    }
    fail(kChunkTypeBits, fmt::format("unknown chunk type {}", type));
  }

  Event event() {
    begin("event");
    const uint32_t type = bits_.read(kEventTypeBits);
    switch (static_cast<EventType>(type)) {
      case EventType::ScoreLine: return scoreLine();
      case EventType::Midi: element_ = "MIDI event"; return MidiMessages{bytes(kMidiEventLength)};
      case EventType::Sample: return sample();
    }
    fail(kEventTypeBits, fmt::format("unknown event type {}", type));
  }

  Orchestra orchestra() {
    element_ = "orchestra";
    Orchestra tokens;
    for (uint32_t left = read(kTokenCount); left > 0; --left) {
      countElement();
      Token token{static_cast<uint8_t>(bits_.read(8))};
      token.value = bits_.read(valueBits(token.code));
      if (token.code == Token::kString) token.text = text(kStringLength);
      if (token.code != Token::kEnd) tokens.push_back(std::move(token));
    }
    return tokens;
  }

  void symbolTable(std::vector<std::string>& names) {
    element_ = "symbol table";
    for (uint32_t left = read(kNameCount); left > 0; --left) {
      countElement();
      names.push_back(text(kNameLength));
    }
  }

  void score(std::vector<ScoreLine>& lines) {
    element_ = "score";
    for (uint32_t left = read(kLineCount); left > 0; --left) {
      begin("score line");
      lines.push_back(scoreLine());
    }
  }

  ScoreLine scoreLine() {
    element_ = "score line";
    ScoreLine line;
    if (bits_.readFlag()) {
      line.useIfLate = bits_.readFlag();
      line.time = number();
    }
    line.highPriority = bits_.readFlag();
    line.event = lineEvent();
    return line;
  }

  decltype(ScoreLine::event) lineEvent() {
    const uint32_t type = bits_.read(kLineTypeBits);
    // The members of a braced list are evaluated in order.
    switch (static_cast<LineType>(type)) {
      case LineType::Note: return NoteLine{optionalSymbol(), symbol(), number(), numbers(read(kPfieldCount))};
      case LineType::Control: return ControlLine{optionalSymbol(), symbol(), number()};
      case LineType::Table: return tableLine();
      case LineType::End: return EndLine{};
      case LineType::Tempo: return TempoLine{number()};
    }
    fail(kLineTypeBits, fmt::format("unknown score line type {}", type));
  }

  TableLine tableLine() {
    TableLine line{symbol()};
    if (bits_.readFlag()) return line;
    line.generator = bits_.read(8);
    line.sample = optionalSymbol();
    const uint32_t count = read(kArgumentCount);
    if (line.generator != TableLine::kConcat) {
      line.arguments = numbers(count);
      return line;
    }
    line.arguments = numbers(1);
    for (uint32_t index = 1; index < count; ++index) line.sources.push_back(symbol());
    return line;
  }

  SampleChunk sample() {
    element_ = "sample";
    SampleChunk result{symbol()};
    const uint32_t length = read(kSampleLength);
    if (bits_.readFlag()) result.rate = read(kSampleRate);
    if (bits_.readFlag()) result.loop = {read(kLoopPoint), read(kLoopPoint)};
    if (bits_.readFlag()) result.baseFrequency = number();
    result.isFloat = bits_.readFlag();
    result.values = result.isFloat ? numbers(length) : sixteenBitValues(length);
    return result;
  }

  std::vector<float> sixteenBitValues(uint32_t count) {
    expect(count, 16);
    std::vector<float> values(count);
    for (float& value : values) value = static_cast<int16_t>(bits_.read(16)) / kSixteenBitScale;
    return values;
  }

  BitReader& bits_;
  const Origin& origin_;
  const uint64_t start_ = bits_.position();
  std::string_view element_ = "event";
  uint64_t elementStart_ = start_;
  uint64_t elements_ = 0;
};

}  // namespace

Configuration readConfiguration(BitReader& bits, const Origin& origin) {
  return ElementReader(bits, origin).configuration();
}

std::vector<Event> readEvents(BitReader& bits, const Origin& origin) {
  return ElementReader(bits, origin).events();
}

}  // namespace saol::bitstream
