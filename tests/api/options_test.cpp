#include "api/options.h"

#include <gmock/gmock.h>

#include <fstream>
#include <sstream>

namespace saol {
namespace {

using testing::HasSubstr;

std::string manual(const std::string& name) {
  std::ostringstream text;
  text << std::ifstream(SAOL_DOCS "/" + name).rdbuf();
  return text.str();
}

TEST(Options, AreEachInTheManual) {
  const std::string library = manual("embedding.md"), command = manual("command-line.md");
  for (const Option& option : allOptions()) {
    if (!option.name.empty()) EXPECT_THAT(library, HasSubstr("`" + std::string(option.name) + "`"));
    EXPECT_THAT(command, HasSubstr(std::string(option.flags.substr(0, option.flags.find(',')))));
  }
}

TEST(Options, AreFoundByTheirOwnName) {
  for (const Option& option : allOptions())
    EXPECT_EQ(findOption(option.name), option.name.empty() ? nullptr : &option);
}

TEST(Options, AValueOutOfRangeChangesNothing) {
  HostOptions options;
  const Option& rate = *findOption("srate");
  rate.set(options, "192000");
  EXPECT_THAT([&] { rate.set(options, "192001"); },
              testing::ThrowsMessage<std::invalid_argument>(HasSubstr("from 4000 to 192000")));
  EXPECT_EQ(options.performance.generalMidiRate, 192000U);
}

}  // namespace
}  // namespace saol
