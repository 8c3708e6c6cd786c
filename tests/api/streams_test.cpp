// Bitstreams as sources: tokens (5.12), access units (5.7.3.2), and the way back to files.

#include "api/streams.h"

#include <gmock/gmock.h>

#include <bit>
#include <limits>

#include "api/compiling/encoder.h"
#include "api/compiling/source_piece.h"
#include "compiler/library/signatures.h"
#include "compiler/syntax/token.h"
#include "formats/bitstream/containers/raw_stream.h"
#include "formats/bitstream/decoder/detokenizer.h"
#include "formats/bitstream/decoder/extraction.h"
#include "formats/bitstream/element_writer.h"
#include "formats/bitstream/spelling.h"

namespace saol::streams {
namespace {

using namespace bitstream;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

Blob bytesOf(std::string_view text) { return {text.begin(), text.end()}; }

std::string messagesOf(const Diagnostics& diagnostics) {
  std::string text;
  for (const Diagnostic& diagnostic : diagnostics.all()) text += format(diagnostic);
  return text;
}

struct Encoded {
  std::optional<Stream> stream;
  std::string messages;
};

Encoded encodeText(std::string_view orchestra, std::string_view score = "", bool streamed = false) {
  std::vector<Source> sources = {{"a.saol", SourceKind::Orchestra, bytesOf(orchestra)}};
  if (!score.empty()) sources.push_back({"a.sasl", SourceKind::Score, bytesOf(score)});
  SourcePiece piece;
  for (const Source& source : sources) piece.add(source);
  const std::optional<Blob> bytes = encode(piece, sources, {.raw = true, .streamed = streamed});
  Encoded result{.messages = messagesOf(piece.diagnostics())};
  if (bytes) result.stream = readStreamFile(*bytes, "a.mp4").stream;
  return result;
}

std::string textOf(const Stream& stream) {
  return detokenize(stream.configuration.orchestras, SymbolNames(stream.configuration.names)).text;
}

Symbol symbolOf(const Stream& stream, const std::string& name) {
  const std::vector<std::string>& names = stream.configuration.names;
  return std::ranges::find(names, name) - names.begin();
}

TEST(Tokens, AreSpelledAsTheCompilerSpellsThem) {
  for (uint8_t code = 0; code < Token::kSymbol; ++code) {
    const std::string_view word = syntax::spelling(static_cast<syntax::TokenKind>(code));
    if (!word.empty()) EXPECT_EQ(spellingOf(code), word);
  }
  for (const library::Signature& opcode : library::signatures()) {
    EXPECT_EQ(codeOf(opcode.name), opcode.token) << opcode.name;
    EXPECT_EQ(isExtensionWord(opcode.name), !opcode.token) << opcode.name;
  }
  for (const std::string_view name : kGeneratorNames)
    EXPECT_EQ(spellingOf(codeOf(*generatorNamed(name))), name);
  EXPECT_EQ(codeOf("itime"), 0x46);
  EXPECT_EQ(codeOf("startup"), 0x4B);
}

TEST(Tokens, BuzzAndNumbersTakeTheirCodesFromTheirPlace) {
  const Orchestra tokens =
      encodeText("instr a() { table t(buzz, 256, 2.0, 0, 0.5); output(buzz(1e10, 1, 0, 1)); }")
          .stream.value()
          .configuration.orchestras.at(0);
  EXPECT_EQ(tokens[8], Token{0x7C});
  EXPECT_EQ(tokens[10], (Token{Token::kInteger, 256}));
  EXPECT_EQ(tokens[12], (Token{Token::kByte, 2}));
  EXPECT_EQ(tokens[16], (Token{Token::kNumber, std::bit_cast<uint32_t>(0.5F)}));
  EXPECT_EQ(tokens[21], Token{0xB5});
  EXPECT_EQ(tokens[23], (Token{Token::kNumber, std::bit_cast<uint32_t>(1e10F)}));
}

TEST(Encoder, PutsExtensionsIntoTheStandardsFormAndDecodingIndentsThem) {
  const Encoded encoded = encodeText(R"(
    #define GAIN 0.5
    global { srate 8000; };
    instr tone() { ksig k;; asig a;
      if (k<-1) {k=0; printf("%f", k);} else {k=k- -1;}
      a=-a; output(+a*+GAIN); }
    global { ksig g[2]; send(tone; ; bus); })");
  EXPECT_THAT(encoded.messages, HasSubstr("a.saol:5:23: warning: 'printf' statements are left out"));
  EXPECT_EQ(textOf(encoded.stream.value()), R"(global {
  srate 8000;
  ksig g[2];

  send(tone; ; bus);
}

instr tone() {
  ksig k;
  asig a;

  if (k < -1) {
    k = 0;
  } else {
    k = k - -1;
  }
  a = -a;
  output(a * 0.5);
}
)");
}

TEST(Encoder, KeepsTemplates) {
  const std::string text = R"(template <a, b> preset <1, 2>, <3> (p)
    map { x }
    with { <-1>, <p / 2> } {
  output(x > 0);
}
)";
  EXPECT_EQ(textOf(encodeText(text).stream.value()), text);
}

TEST(Encoder, RefusesWhatHasNoTokenByName) {
  EXPECT_THAT(encodeText("instr a() { table t(empty, 4);\n output(compress(input[0], t)); }").messages,
              HasSubstr("a.saol:2:9: error: 'compress' is from the 1998 draft"));
  EXPECT_THAT(encodeText("instr a() { ksig tempo; tempo = 1; }\ninstr b() { output(tempo); }").messages,
              HasSubstr("a.saol:2:20: error: a bitstream cannot hold this"));
  EXPECT_THAT(encodeText("instr startup() { }", "0 startup 1").messages,
              HasSubstr("a.sasl:1:3: error: 'startup' has a token of its own"));

  const Encoded own =
      encodeText("aopcode compress(asig x) { return(x); } instr a() { output(compress(0)); }");
  EXPECT_TRUE(own.stream);
  EXPECT_THAT(own.messages, IsEmpty());
}

TEST(Encoder, WarnsOfADraftFormThatNeedsNoToken) {
  const Encoded encoded = encodeText("instr a() channel 2 { }");
  EXPECT_TRUE(encoded.stream);
  EXPECT_THAT(encoded.messages,
              AllOf(HasSubstr("a.saol:1:11: warning:"), HasSubstr("other decoders may refuse")));
}

TEST(Encoder, RefusesACountThatOutgrowsItsField) {
  std::string note = "0 a 1";
  for (int count = 0; count < 255; ++count) note += " 1";
  EXPECT_TRUE(encodeText("instr a() { }", note).stream);
  const Encoded refused = encodeText("instr a() { }", note + " 1");
  EXPECT_FALSE(refused.stream);
  EXPECT_THAT(refused.messages, AllOf(HasSubstr("a.sasl:1:3: error:"), HasSubstr("pfields")));
}

TEST(Encoder, SplitsALongOrchestraBetweenDefinitionsIfItCan) {
  const auto instrument = [](const std::string& name, int points) {
    std::string text = "instr " + name + "() { table t(data, -1";
    for (int count = 0; count < points; ++count) text += ",1";
    return text + "); }";
  };
  const Stream stream = encodeText(instrument("a", 20000) + instrument("b", 40000)).stream.value();
  const std::vector<Orchestra>& chunks = stream.configuration.orchestras;
  ASSERT_EQ(chunks.size(), 3);
  EXPECT_EQ(spellingOf(chunks[1].front().code), "instr");
  EXPECT_EQ(chunks[1].size(), kMaxOrchestraTokens);
}

TEST(Encoder, KeepsLongNamesApart) {
  const Encoded encoded = encodeText("instr a_name_that_is_long_1() { } instr a_name_that_is_long_2() { }",
                                     "0 a_name_that_is_long_2 1");
  EXPECT_THAT(encoded.messages, HasSubstr("keeps only 15 characters of 'a_name_that_is_long_1'"));
  EXPECT_EQ(textOf(encoded.stream.value()), "instr a_name_that_is_() {\n}\n\ninstr sym1() {\n}\n");
  EXPECT_EQ(std::get<NoteLine>(encoded.stream->configuration.score.at(0).event).instrument, 1);
}

TEST(Encoder, StampsUnitsAheadOfTheirLinesUnderAnyTempo) {
  const Stream stream = encodeText("instr a() { }", "3 end\n0.5 a 1\n1 tempo 120\n", true).stream.value();
  EXPECT_THAT(stream.configuration.score, IsEmpty());
  const auto at = [](float seconds) { return testing::Field(&AccessUnit::seconds, seconds); };
  EXPECT_THAT(stream.units, ElementsAre(at(0), at(0.985F), at(1.985F)));
}

/// A piece of ten periods a second, whose notes put out their pfield, or a table's first point.
class Units : public testing::Test {
 protected:
  static constexpr size_t kPeriod = 400;

  Stream stream = encodeText(R"(
    global { srate 4000; krate 10; }
    instr level(x) preset 0 { output(x / 8); }
    instr point() { table t(sample, -1, sound); output(tableread(t, 0) / 8); })",
                             "0.6 end")
                      .stream.value();

  ScoreLine note(float level, std::optional<float> time, bool useIfLate = true) const {
    return {NoteLine{{}, symbolOf(stream, "level"), 0, {level}}, time, useIfLate};
  }
  ScoreLine pointNote(float time) const { return {NoteLine{{}, symbolOf(stream, "point"), 0}, time}; }
  SampleChunk sound(float point) const {
    return {.name = symbolOf(stream, "sound"), .isFloat = true, .values = {point}};
  }

  Blob isoFile() const { return writeIsoFile(stream, {{ObjectType::Algorithmic, 4000, 1}, 0.6}); }

  static std::vector<float> levels(Performance& performance) {
    std::vector<float> levels;
    std::vector<float> block(kPeriod);
    while (performance.render(nullptr, block.data(), kPeriod) == kPeriod) levels.push_back(block[0] * 8);
    return levels;
  }

  std::vector<float> levels(Blob file) {
    SourcePiece piece({.optimise = false});
    piece.add(memorySource("a.mp4", std::move(file)));
    const std::unique_ptr<Performance> performance = piece.start({});
    messages = messagesOf(piece.diagnostics());
    return performance ? levels(*performance) : std::vector<float>();
  }

  std::map<std::string, std::string> extracted(const Blob& file) {
    const SourceManager sources;
    Diagnostics diagnostics(sources);
    std::map<std::string, std::string> files;
    for (const SourceFile& source :
         extractSources(readStreamFile(file, "a.mp4"), {4000, 10}, "a.mp4", "a", diagnostics)) {
      files[source.name].assign(source.content.begin(), source.content.end());
    }
    messages = messagesOf(diagnostics);
    return files;
  }

  std::string messages;
};

TEST_F(Units, ALineWithoutATimeActsWithItsUnitWhateverTheTempo) {
  stream.configuration.score = {{TempoLine{120}, 0.0F}, {EndLine{}, 1.0F}};
  stream.units = {{0.25, {note(1, {})}}};
  EXPECT_THAT(levels(isoFile()), ElementsAre(0, 0, 0, 1, 0));
  EXPECT_THAT(levels(writeRawStream(stream)), ElementsAre(0, 0, 0, 1, 0));
  EXPECT_EQ(extracted(isoFile())["a.sasl"], "0 tempo 120\n0.6 level 0 1\n1 end\n");
}

TEST_F(Units, ALateLineActsAtOnceOrNeverExceptInARawFile) {
  stream.units = {{0.3, {note(1, 0.1F, true), note(2, 0.2F, false), note(4, 0.5F, false)}}};
  EXPECT_THAT(levels(isoFile()), ElementsAre(0, 0, 0, 1, 0, 4));
  EXPECT_THAT(levels(writeRawStream(stream)), ElementsAre(0, 1, 2, 0, 0, 4));
  EXPECT_EQ(extracted(isoFile())["a.sasl"], "0.3 level 0 1\n0.5 level 0 4\n0.6 end\n");
}

TEST_F(Units, MidiMessagesMayShareAnEventAndAStatus) {
  stream.units = {{0.1, {MidiMessages{{0x90, 1, 64, 2, 64}}}}, {0.3, {MidiMessages{{1, 0}}}}};
  EXPECT_THAT(levels(isoFile()), ElementsAre(0, 3, 3, 3, 2, 2));
}

TEST_F(Units, InARawStreamAKeyThatIsStruckAgainOutlivesTheNoteOffBesideIt) {
  const MidiMessages onThenOff{{0x90, 1, 64, 1, 0}};
  stream.units = {{0, {onThenOff}},
                  {0.1, {MidiMessages{{0x90, 1, 64}}}},
                  {0.2, {onThenOff}},
                  {0.4, {MidiMessages{{1, 0}}}}};
  EXPECT_THAT(levels(writeRawStream(stream)), ElementsAre(1, 1, 2, 1, 1, 0));
  EXPECT_THAT(levels(isoFile()), ElementsAre(1, 1, 2, 0, 0, 0));
}

TEST_F(Units, ASampleReplacesTheOneOfItsName) {
  stream.configuration.samples = {sound(1)};
  stream.units = {{0, {pointNote(0.1F), pointNote(0.4F)}}, {0.25, {pointNote(0.3F), sound(2)}}};
  EXPECT_THAT(levels(isoFile()), ElementsAre(0, 1, 0, 2, 2, 0));
  EXPECT_THAT(levels(writeRawStream(stream)), ElementsAre(0, 1, 0, 2, 2, 0));
  EXPECT_TRUE(extracted(isoFile()).contains("sound-2.wav"));
  EXPECT_THAT(messages, HasSubstr("the stream replaces sample 'sound'"));
}

TEST_F(Units, EncodingAStreamAgainKeepsThem) {
  stream.configuration.samples = {sound(1)};
  stream.units = {{0.1, {MidiMessages{{0x90, 4, 64}}, pointNote(0.2F)}},
                  {0.35, {sound(2), pointNote(0.4F), note(1, {})}}};
  const Source source = memorySource("a.mp4", writeRawStream(stream));
  SourcePiece piece;
  piece.add(source);
  EXPECT_THAT(levels(encode(piece, {&source, 1}, {}).value()), ElementsAre(0, 4, 5, 4, 7, 4));
}

TEST_F(Units, AHostHandsThemOverOneByOne) {
  SourcePiece piece({.optimise = false});
  EventDecoder decoder = addAudioConfig(
      piece, writeAudioConfig({ObjectType::Algorithmic, 4000, 1}, stream.configuration), "host");
  const std::unique_ptr<Performance> performance = piece.start({.openEnded = true});
  ASSERT_TRUE(performance);
  BitWriter unit;
  writeEvents({note(1, {}), note(2, 0.1F, false), note(4, 0.4F)}, unit);
  const Blob bytes = std::move(unit).finish();
  performance->send(decoder.decodeUnit(bytes), piece.diagnostics(), 2 * kPeriod);
  EXPECT_THAT(levels(*performance), ElementsAre(0, 0, 1, 0, 4, 0));
  EXPECT_THROW(decoder.decodeUnit(std::span(bytes).first(5)), InputError);
}

TEST_F(Units, AStreamThatIsCutPlaysWhatIsWhole) {
  stream.units = {{0.1, {note(1, {})}}, {0.2, {note(2, {})}}};
  Blob file = writeRawStream(stream);
  file.resize(file.size() - 2);
  EXPECT_THAT(levels(file), ElementsAre(0, 1, 0, 0, 0, 0));
  EXPECT_THAT(messages, AllOf(HasSubstr("a.mp4: warning:"), HasSubstr("cut short at bit")));
}

TEST_F(Units, AnErrorShowsItsLineAsText) {
  stream.units = {{0.1, {ScoreLine{NoteLine{{}, 99, 1, {440}}, 0.5F}}}};
  EXPECT_THAT(levels(isoFile()), IsEmpty());
  EXPECT_THAT(messages, HasSubstr("| 0.5 sym99 1 440"));

  std::ranges::find(stream.configuration.orchestras[0], Token{*codeOf("/")})->code = *codeOf("]");
  EXPECT_THAT(levels(isoFile()), IsEmpty());
  EXPECT_THAT(messages, AllOf(HasSubstr("a.mp4:7:11: error:"), HasSubstr("output(x] 8);")));
}

TEST_F(Units, ATokenWithoutTextIsAnError) {
  Token& sound = *std::ranges::find(stream.configuration.orchestras[0],
                                    Token{Token::kSymbol, symbolOf(stream, "sound")});
  const std::pair<Token, std::string> faults[] = {
      {{Token::kString, 0, "own.wav"}, "cannot name a file"},
      {{0x2F}, "token 0x2F has no meaning"},
      {{Token::kNumber, std::bit_cast<uint32_t>(std::numeric_limits<float>::infinity())}, "finite"}};
  for (const auto& [token, cause] : faults) {
    sound = token;
    EXPECT_THAT(levels(isoFile()), IsEmpty());
    EXPECT_THAT(messages, HasSubstr(cause));
  }
}

TEST_F(Units, TheSymbolTableChangesNoSoundAndChoosesNoPath) {
  stream.configuration.samples = {sound(2)};
  stream.units = {{0, {note(1, 0.0F), pointNote(0.1F)}}};
  for (const std::string name :
       {"../../up", "/root", "\"a.wav\"", "#include", "same", "oscil", "tempo", "sym1", ""}) {
    std::ranges::fill(stream.configuration.names, name);
    EXPECT_THAT(levels(isoFile()), ElementsAre(1, 2, 0, 0, 0, 0)) << name << messages;
    EXPECT_THAT(extracted(isoFile()),
                ElementsAre(testing::Key("a.saol"), testing::Key("a.sasl"), testing::Key("sym4.wav")));
  }
}

}  // namespace
}  // namespace saol::streams
