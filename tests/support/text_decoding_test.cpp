#include "support/text_decoding.h"

#include <gmock/gmock.h>

namespace saol {
namespace {

using namespace std::string_view_literals;
using testing::HasSubstr;

TEST(TextDecoding, EachEncodingBecomesUtf8) {
  for (const std::string_view bytes : {
           "a=\xC3\xA9\n"sv,
           "\xEF\xBB\xBF"
           "a=\xC3\xA9\n"sv,
           "a=\xE9\n"sv,
           "\xFF\xFE"
           "a\0=\0\xE9\0\n\0"sv,
           "\xFE\xFF\0a\0=\0\xE9\0\n"sv,
           "a\0=\0\xE9\0\n\0"sv,
           "\0a\0=\0\xE9\0\n"sv,
           "\xFF\xFE\0\0a\0\0\0=\0\0\0\xE9\0\0\0\n\0\0\0"sv,
       }) {
    EXPECT_EQ(decodeText(bytes), "a=é\n");
    EXPECT_TRUE(looksLikeText(bytes));
  }
}

TEST(TextDecoding, ShiftJisIsToldFromLatin1) {
  // The last byte is a backslash, which must not join the line to the next.
  EXPECT_EQ(decodeText("// \x89\xB9\x82\xCC\x95\x5C\n"), "// 音の表\n");
  // These are valid Shift-JIS too.
  EXPECT_EQ(decodeText("// tr\xE8s l\xE9ger\n"), "// très léger\n");
  EXPECT_EQ(decodeText("\x93x\x94"), "“x”");
}

TEST(TextDecoding, LineEndsAndEndMarks) {
  EXPECT_EQ(decodeText("a\r\nb\rc\n\r\nd"), "a\nb\nc\n\nd");
  EXPECT_EQ(decodeText("a\r\n\x1A"), "a\n");
  EXPECT_EQ(decodeText("a\n\x1A\x1A\r\n"), "a\n");
  EXPECT_EQ(decodeText("a\x1Az"), "a\x1Az");
  EXPECT_EQ(decodeText(""), "");
}

TEST(TextDecoding, BrokenCharactersAreReplaced) {
  EXPECT_EQ(decodeText("\xEF\xBB\xBFx\xFFy"), "x\uFFFDy");
  EXPECT_EQ(decodeText("\xFF\xFEx\0\0\xD8y\0z"sv), "x\uFFFDy\uFFFD");
}

TEST(TextDecoding, BinaryFilesAreNoText) {
  EXPECT_FALSE(looksLikeText("MThd\0\0\0\6\0\1"sv));
  EXPECT_FALSE(looksLikeText("\177ELF\2\1\1"));
}

TEST(TextDecoding, Blanks) {
  for (const std::string_view blank : {" ", "\t", "\f", "\u00A0", "\u2009", "\u202F", "\u3000", "\uFEFF"})
    EXPECT_EQ(blankLength(std::string(blank) + " x"), blank.size());
  for (const std::string_view other : {"", "\n", "x", "é"}) EXPECT_EQ(blankLength(other), 0);
}

TEST(TextDecoding, StrayCharactersAreNamed) {
  EXPECT_THAT(describeStrayCharacter("“a”"), HasSubstr("curly quote"));
  EXPECT_THAT(describeStrayCharacter("−1"), HasSubstr("typographic minus"));
  EXPECT_THAT(describeStrayCharacter("–1"), HasSubstr("typographic minus"));
  EXPECT_THAT(describeStrayCharacter("×2"), HasSubstr("write '*'"));
  EXPECT_THAT(describeStrayCharacter("\x1B[0m"), HasSubstr("U+001B"));
  EXPECT_EQ(describeStrayCharacter("éa"), "unexpected character 'é'");
}

}  // namespace
}  // namespace saol
