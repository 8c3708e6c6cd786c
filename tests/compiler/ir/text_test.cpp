#include <gmock/gmock.h>

#include "compiler/ir/parser.h"

namespace saol::ir {
namespace {

std::string messageFor(const std::string& text) {
  SourceManager sources;
  Diagnostics diagnostics(sources);
  if (parse(sources.add("a.ir", text), diagnostics)) return "";
  const std::string message = format(diagnostics.all().front());
  return message.substr(0, message.find('\n'));
}

TEST(IrParser, NamesThePlaceAndTheCause) {
  const auto inPass = [](const std::string& line) {
    return messageFor("unit t {\nk-pass {\n" + line + "\n}\n}\n");
  };
  EXPECT_EQ(inPass("%x = add.float 1.0, 2.0"), "");
  EXPECT_EQ(inPass("%x = plus.float 1.0, 2.0"), "a.ir:3:6: error: 'plus.float' is not an operation");
  EXPECT_EQ(inPass("%x = add.real 1.0, 2.0"), "a.ir:3:6: error: 'add.real' is not known here");
  EXPECT_EQ(inPass("%x = add.float 1.0, %y"), "a.ir:3:21: error: '%y' is not declared");
  EXPECT_EQ(inPass("%x = add.int 1, 9999999999"),
            "a.ir:3:17: error: '9999999999' is not a number that fits here");
  EXPECT_EQ(inPass("store x, 1.0"), "a.ir:3:7: error: expected a $slot, not 'x'");
  EXPECT_EQ(inPass("%x = abs.float 1.0 2.0"), "a.ir:3:20: error: expected the end of the line, not '2.0'");
  EXPECT_EQ(inPass("%x = abs.float 1.0\n%x = abs.float 1.0"), "a.ir:4:1: error: '%x' is declared twice");
}

TEST(IrParser, RefusesATextThatIsCutAnywhere) {
  const std::string whole =
      "unit t {\n  remark \"a\\22\" !1:2-3\n  k-pass {\n    loop {\n    } while true {\n    }\n  }\n}";
  ASSERT_EQ(messageFor(whole), "");
  for (size_t length = 0; length < whole.size(); ++length)
    EXPECT_THAT(messageFor(whole.substr(0, length)), testing::HasSubstr("error")) << length;
}

}  // namespace
}  // namespace saol::ir
