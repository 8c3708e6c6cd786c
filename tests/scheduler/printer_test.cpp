#include <gmock/gmock.h>

#include "scheduler/reports/printer.h"

namespace saol::scheduler {
namespace {

TEST(FormatFloats, TakesOnlyConversionsOfNumbers) {
  const std::vector values = {0.5F, -2.75F, 1e6F};
  EXPECT_EQ(formatFloats("%5.2f|%-3d|%lg%%", values), " 0.50|-2 |1e+06%");
  EXPECT_EQ(formatFloats("%n %s %*f %99999f %", values), "%n %s %*f %99999f %");
  EXPECT_EQ(formatFloats("%g %g", std::span(values).first(1)), "0.5 %g");
}

}  // namespace
}  // namespace saol::scheduler
