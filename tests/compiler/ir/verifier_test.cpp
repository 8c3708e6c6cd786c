#include "compiler/ir/verifier.h"

#include <gmock/gmock.h>

#include "compiler/analysis/bounds.h"
#include "compiler/ir/parser.h"

namespace saol::ir {
namespace {

using testing::HasSubstr;

/// What the verifier says of a unit with these sections; nothing if it is valid.
std::string verdictOn(const std::string& sections, const std::string& attributes = "") {
  const std::string text = "unit t " + attributes + R"( {
    scope ^kernel in ^t !0:0-0 !0:0-0
    region @points
    region @fixed constant
    region @delay opcode-state
    state float $a[8]
    state float $x
    state int $length
    state int $position owner @delay
    state pointer $p
    local int $temporary
    port [0]
)" + sections + "\n}\n";
  SourceManager sources;
  Diagnostics diagnostics(sources);
  const std::optional<Orchestra> orchestra = parse(sources.add("a.ir", text), diagnostics);
  if (!orchestra) return format(diagnostics.all().front());
  try {
    verify(orchestra->units.front());
  } catch (const InvalidIr& error) {
    return error.what();
  }
  return "";
}

constexpr const char* kLoads = "%x = load.float $x\n%p = load.pointer $p\n%length = load.int $length\n";

std::string verdictOnFrame(const std::string& lines) {
  return verdictOn("a-pass {\n" + (kLoads + lines) + "\n}");
}

TEST(Verifier, ChecksTypes) {
  EXPECT_EQ(verdictOnFrame("%y = add.float %x, 1.0"), "");
  EXPECT_EQ(verdictOnFrame("%y = add.float %x, 1"),
            "invalid IR in 't': an operand has the wrong type: %3 = add.float %0, 1");
  EXPECT_THAT(verdictOnFrame("%y = divide.int 1, 1"), HasSubstr("result has the wrong type"));
  EXPECT_THAT(verdictOnFrame("%y = add.float %x"), HasSubstr("number of operands"));
  EXPECT_THAT(verdictOnFrame("store $x, 1"), HasSubstr("operand has the wrong type"));
  EXPECT_THAT(verdictOnFrame("%y = advance.float $x, 1.0"), HasSubstr("slot has the wrong type"));
  EXPECT_THAT(verdictOnFrame("%y = bitcast.long %x"), HasSubstr("another size"));
}

TEST(Verifier, ChecksVisibility) {
  EXPECT_THAT(verdictOnFrame("if true {\n%y = abs.float %x\n}\noutput %y"), HasSubstr("not visible"));
  EXPECT_THAT(verdictOnFrame("if true {\n%y = abs.float %x\n} else {\noutput %y\n}"),
              HasSubstr("not visible"));
  EXPECT_THAT(verdictOnFrame("loop {\n%y = abs.float %x\n} while false {\n}\noutput %y"),
              HasSubstr("not visible"));
  EXPECT_THAT(verdictOnFrame("%y = abs.float %y"), HasSubstr("not visible"));
  EXPECT_THAT(verdictOn("k-pass {\n%x = load.float $x\n}\na-pass {\noutput %x\n}"), HasSubstr("not visible"));
  EXPECT_EQ(verdictOn("prologue {\n%x = load.float $x\n}\na-pass {\noutput %x\n}"), "");
}

TEST(Verifier, ChecksRates) {
  EXPECT_THAT(verdictOn("k-pass {\noutput 1.0\n}"), HasSubstr("needs a frame"));
  EXPECT_THAT(verdictOn("prologue {\n%in = input.float\n}"), HasSubstr("may change nothing"));
  EXPECT_THAT(verdictOnFrame("once $length, 1 rate a {\n}"), HasSubstr("slower than a frame"));
  EXPECT_THAT(verdictOnFrame("%c = less.bool %x, 0.0\noutput %x when %c"),
              HasSubstr("no Bool of the prologue"));
}

TEST(Verifier, ChecksEffects) {
  EXPECT_THAT(verdictOnFrame("%y = read.float %p, 0 size 1"), HasSubstr("name what they read"));
  EXPECT_THAT(verdictOnFrame("write %p, 0, %x size 1 writes [@fixed]"), HasSubstr("constant region"));
  EXPECT_THAT(verdictOnFrame("%n = advance.int $temporary, 1"), HasSubstr("in a temporary"));
  EXPECT_THAT(verdictOn("prologue {\nstore $x, 1.0\n}"), HasSubstr("may change nothing"));
  EXPECT_THAT(verdictOnFrame("output %x port 1"), HasSubstr("port does not exist"));
  EXPECT_THAT(verdictOnFrame("spend 1 budget 3 fault 0"), HasSubstr("budget does not exist"));
}

TEST(Verifier, ChecksThePlan) {
  EXPECT_THAT(verdictOn("", "max-lanes 4 note-lanes 8"), HasSubstr("do not fit"));
  EXPECT_THAT(verdictOn("stage vector {\noutput 1.0\n}"), HasSubstr("no frames in lanes"));
  EXPECT_THAT(verdictOnFrame("%y = abs.float %x as consecutive"), HasSubstr("for another operation"));
  EXPECT_THAT(verdictOnFrame("loop {\n} vector {\niterations 4\n} while true {\nstore $x, 1.0\n}"),
              HasSubstr("each variable that it changes"));
}

TEST(Verifier, HoldsAnAccessToItsReasonWhereItStands) {
  const std::string check = "%r = round_half_up.float %x\n%ok = in_range.bool %r, 8\n%i = convert.int %r\n";
  EXPECT_EQ(verdictOnFrame(check + "if %ok {\nstore $a[%i], %x bounds guarded\n}"), "");
  EXPECT_THAT(verdictOnFrame(check + "store $a[%i], %x bounds guarded"),
              HasSubstr("here, and must be 0 to 7"));
  EXPECT_THAT(verdictOnFrame(check + "if %ok {\n} else {\nstore $a[%i], %x bounds guarded\n}"),
              HasSubstr("here"));
  EXPECT_THAT(verdictOnFrame(check + "if %ok {\nstore $a[%i], %x bounds checked\n}"),
              HasSubstr("without the conditions around it"));
  EXPECT_THAT(verdictOnFrame("%i = index.int %x, 9\nstore $a[%i], %x"), HasSubstr("may be 0 to 8"));
  EXPECT_THAT(verdictOnFrame("%y = read.float %p, 3 size 3 reads [@points]"), HasSubstr("must be 0 to 2"));
}

TEST(Verifier, HoldsATableAccessToTheTablesOwnLength) {
  const std::string index = "%i = index.int %x, %length\n";
  EXPECT_EQ(verdictOnFrame(index + "%y = table_read.float %p, %i, %length reads [@points]"), "");
  EXPECT_THAT(verdictOnFrame(index + "%y = table_read.float %p, %i, 8 reads [@points]"),
              HasSubstr("below the length"));
  EXPECT_THAT(verdictOnFrame(index + "%y = table_read.long %p, %i, %length offset 7 reads [@points]"),
              HasSubstr("guard points"));
  // The table may have no points.
  const std::string write = "table_write %p, %i, %length, %x bounds guarded writes [@points]";
  EXPECT_THAT(verdictOnFrame(index + write), HasSubstr("below the length"));
  EXPECT_EQ(verdictOnFrame(index + "%ok = in_range.bool %x, %length\nif %ok {\n" + write + "\n}"), "");
}

TEST(Verifier, KeepsTheReasonsOfOpcodesToThem) {
  const std::string read = "%y = ring_read.float %p, %i bounds ring reads [@delay]";
  EXPECT_EQ(verdictOnFrame("%i = ring_step.int $position, %length\n" + read), "");
  EXPECT_THAT(verdictOnFrame("%i = advance.int $position, 1\n" + read), HasSubstr("not its ring's position"));

  const std::string tap = "%y = buffer_read.float %p, %length bounds opcode reads [@delay]";
  EXPECT_EQ(verdictOnFrame(tap + " ^kernel"), "");
  EXPECT_THAT(verdictOnFrame(tap), HasSubstr("no opcode's invariant"));
  EXPECT_THAT(verdictOn("prologue {\n" + (kLoads + tap) + " ^kernel\n}"), HasSubstr("no opcode's invariant"));
  EXPECT_THAT(verdictOnFrame("%y = load.float $a[%length] bounds opcode ^kernel"),
              HasSubstr("no opcode's invariant"));
}

}  // namespace
}  // namespace saol::ir
