#pragma once

#include <gtest/gtest.h>

#include "formats/score/sasl_reader.h"

namespace saol {

/// Reads scores, and keeps the messages.
class Sasl : public testing::Test {
 protected:
  Score read(const std::string& text) { return readSasl(sources.add("test.sasl", text), diagnostics); }

  template <class Body>
  Body only(const std::string& text) {
    const Score score = read(text);
    EXPECT_EQ(messages(), "");
    return std::get<Body>(score.events.at(0).body);
  }

  std::string messages() const {
    std::string text;
    for (const Diagnostic& diagnostic : diagnostics.all()) text += format(diagnostic);
    return text;
  }

  SourceManager sources;
  Diagnostics diagnostics{sources};
};

}  // namespace saol
