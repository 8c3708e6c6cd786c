#include "compiler/sema/check.h"

#include "tests/compiler/reading.h"

namespace saol::sema {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

/// A body, with a variable of each rate and a table at hand.
std::string voice(const std::string& body) {
  return "instr v(p) { ivar i; ksig k, pair[2]; asig a; table t(harm, 8, 1); " + body + " }";
}

const std::string kEffect = " instr e() { output(input[0]); }";

struct Checked : Reading {
  explicit Checked(std::string text, const CheckOptions& options = {}, bool pedantic = false)
      : Reading(std::move(text), {}, pedantic), program(check(parse(), options, diagnostics)) {}

  std::unique_ptr<Program> program;
};

void expectErrors(std::initializer_list<Case> cases) {
  for (const Case& faulty : cases) {
    const Checked checked(faulty.unmarked());
    EXPECT_THAT(checked.messages(), faulty.isItsMessage("error")) << faulty.text;
    EXPECT_EQ(checked.program, nullptr) << faulty.text;
  }
}

void expectWarnings(bool pedantic, std::initializer_list<Case> cases) {
  for (const Case& doubtful : cases) {
    const Checked checked(doubtful.unmarked(), {}, pedantic);
    EXPECT_THAT(checked.messages(), doubtful.isItsMessage("warning")) << doubtful.text;
    EXPECT_NE(checked.program, nullptr) << doubtful.text;
    if (pedantic) EXPECT_THAT(Checked(doubtful.unmarked()).messages(), IsEmpty()) << doubtful.text;
  }
}

TEST(Checker, AcceptsWhatTheStandardAllows) {
  for (const std::string& text : {
           voice("if (i) { i = 1; k = 1; a = 1; }"),
           voice("if (a) { extend(1); }"),
           voice("if (rms(a) > k) { k = rms(a); }"),
           voice("pair[a] = a; pair = k ? pair : 1; MIDIctrl[7] = k; params[0] = 1;"),
           voice("tablemap m(later, t); table later(concat, -1, t, t); a = oscil(m[a], 1);"),
           voice("imports ksig control; imports table future; ivar v, tempo, fof;"),
           voice("ivar sixteen_letters_a; sixteen_letters_b = 1;"),
           "global { ivar i; } opcode k(xsig x) { ivar y; return(x, y); }" +
               voice("pair = k(k); pair = k(1);"),
           "aopcode level(asig x) { ksig y; y = rms(x); return(y); }" + voice("a = level(a);"),
           "kopcode nothing() { return(); }" + voice("k = nothing();"),
           "global { outchannels 3; }" + voice("output(pair, a); output(a);"),
           "global { send(e; ; b[2]); send(e; ; b); }" + voice("outbus(b, pair);") + kEffect,
       }) {
    EXPECT_THAT(Checked(text, {}, true).messages(), IsEmpty()) << text;
  }
}

TEST(Checker, ACallInAFasterOpcodeSlowsDownToItsPlace) {
  for (const std::string body : {"k = tableread(t, 0);", "if (tableread(t, 0)) { k = 1; }",
                                 "if (tableread(t, 0)) { output(kline(0, 1, 1)); }"}) {
    EXPECT_THAT(Checked("aopcode f(table t) { ksig k; " + body + " }" + voice("f(t);")).messages(),
                IsEmpty());
  }
}

TEST(Checker, Names) {
  expectErrors({
      {voice("ksig level; a = `levle;"), "did you mean 'level'"},
      {voice("a = `oscill(t, 1);"), "did you mean 'oscil'"},
      {voice("table u(`harmm, 8, 1);"), "did you mean 'harm'"},
      {voice("ksig `p;"), "declared twice"},
      {voice("ivar `gain;"), "is a core opcode"},
      {voice("ivar `step;"), "is a table generator"},
      {voice("ivar `time;"), "is a standard name"},
      {voice("ivar `_sym_1;"), "reserved"},
      {voice("`dur = 1;"), "cannot be assigned"},
      {voice("a = `t;"), "only an opcode can take"},
      {voice("a = `k[0];"), "no array"},
      {voice("a = `k(0);"), "no opcode"},
      {voice("a = oscil(`k, 1);"), "must be a table"},
      {voice("a = `delay1[0](a);"), "no 'oparray delay1"},
      {voice("table u(harm, `i, 1);"), "before 'i' has a value"},
      {voice("table `u(concat, -1, u);"), "made from itself"},
      {voice("imports ivar `g;"), "no global variable"},
      {"global { ksig g; }" + voice("k = `g;"), "not declared in 'v'"},
      {"global { ksig g; }" + voice("imports ivar `g;"), "differ in rate"},
      {"global { ksig g[2]; }" + voice("imports ksig `g[3];"), "differ in width"},
      {"global { table g(empty, 1); }" + voice("exports table `g;"), "only exported"},
      {"kopcode f() { imports ksig `control; }", "no global variable"},
      {"kopcode f() { g(); } kopcode g() { `f(); }" + voice("f();"), "calls itself"},
  });
}

TEST(Checker, Rates) {
  expectErrors({
      {voice("k = `a + 1;"), "a-rate value assigned to k-rate variable"},
      {voice("i = `itime;"), "k-rate value assigned to i-rate variable"},
      {voice("a = delay(a, `k);"), "must be i-rate"},
      {voice("if (a) { `turnoff; }"), "slower than the a-rate guard"},
      {voice("if (k) { if (i) { `i = 1; } }"), "slower than the k-rate guard"},
      {voice("if (a) { a = `kline(0, 1, 1); }"), "slower than the a-rate guard"},
      {voice("while (k) { `a = 1; }"), "in a loop whose guard is k-rate"},
      {voice("while (`rms(a)) { k = 1; }"), "in a 'while' loop"},
      {voice("if (k) { k = `rms(a); }"), "holds no such opcode"},
      {voice("extend(`a);"), "k-rate or slower"},
      {voice("oparray kline[2]; a = kline[`a](0, 1, 1);"), "faster than the k-rate call"},
      {voice("tablemap m(t); k = koscil(`m[a], 1);"), "chooses the table"},
      {voice("xsig `x;"), "only an 'opcode'"},
      {"kopcode f(asig `x) {}", "faster than its kopcode"},
      {"kopcode f() { `output(1); }", "a-rate statement in k-rate opcode"},
      {"iopcode f() { return(`released); }", "runs at i-rate"},
      {"opcode f(xsig x) { ksig `y; }", "faster than every parameter"},
      {"aopcode f(ksig x) {}" + voice("f(`a);"), "a-rate argument for k-rate parameter"},
      {"opcode f(ksig x, xsig y) { return(x); }" + voice("k = `f(1, a);"), "a-rate value"},
  });
}

TEST(Checker, WidthsAndCounts) {
  expectErrors({
      {voice("k = `pair;"), "single value"},
      {voice("if (`pair) {}"), "single value"},
      {voice("ksig three[3]; pair = `three;"), "3 values assigned"},
      {voice("ksig three[3]; pair = `pair + three;"), "cannot be combined"},
      {voice("ksig none[`0];"), "at least 1"},
      {voice("a = `oscil(t);"), "takes 2 to 3 argument(s), not 1"},
      {voice("`instr v(1);"), "a delay, a duration and 1 pfield(s)"},
      {voice("`output();"), "nothing to output"},
      {voice("`output(pair);"), "2 channels go to the orchestra's output"},
      {voice("`return(1);"), "only an opcode"},
      {voice("asig two[2]; two = `sasbf(60, 90);"), "needs a preset and a bank"},
      {voice(R"(printf(`"%n", k);)"), "a conversion"},
      {"kopcode f(ksig x) { if (x) { return(1, 2); } `return(1); }", "unlike another"},
      {"kopcode f(ksig x[3]) {}" + voice("f(`pair);"), "takes 3 value(s)"},
  });
}

TEST(Checker, GlobalBlock) {
  expectErrors({
      {"global { srate `96001; }", "from 4000 to 96000"},
      {"global { srate 8000; krate `8001; }", "from 1 to 8000"},
      {"global { krate 1; krate `1; }", "stated twice"},
      {"global { ksig g[`inchannels]; }", "no input channels"},
      {"global { route(`input_bus, e); }" + kEffect, "nothing can write"},
      {"global { send(e; ; b[2]); send(e; ; b[`3]); }" + kEffect, "has 2 channel(s), not 3"},
      {"global { send(e; ; output_bus); send(e; ; `output_bus); }" + kEffect, "only once"},
      {"global { send(e; ; output_bus, b); route(b, `e); }" + kEffect, "cannot be routed"},
      {"global { send(v; 1; output_bus); }" + voice("`turnoff;"), "cannot be turned off"},
      {"global { ksig g; send(v; `g; b); }" + voice(""), "must be i-rate"},
      {"global { sequence(v, e); sequence(e, `v); }" + voice("") + kEffect, "before itself"},
  });
}

TEST(Checker, WarnsWhereARuleIsBrokenButTheMeaningIsClear) {
  expectWarnings(false, {
                            {voice("if (k) { a = delay(a, `abs(p)); }"), "it runs at i-rate"},
                            {voice("if (a) { a = lopass(a, `cpsmidi(k)); }"), "it runs at k-rate"},
                            {"aopcode f() { `instr v(1, 1, 1); }" + voice("f();"), "it runs at k-rate"},
                            {"global { send(v; 1; output_bus); }" + voice("`extend(1);"), "is ignored"},
                            {"global { send(e; ; output_bus); route(output_bus, `e); }" + kEffect, "anyway"},
                            {voice("i = `1e39;"), "too large"},
                        });
}

TEST(Checker, NamesExtensionsOnlyWhenPedantic) {
  expectWarnings(true, {
                           {voice("i = `ftlen(t);"), "at i-rate"},
                           {voice("k = `tempo;"), "'tempo'"},
                           {voice("a = `compress(a, t);"), "'compress'"},
                           {voice("`instr v(1, 1);"), "without a delay"},
                           {voice("ksig one[1]; k = `one;"), "array of one value"},
                           {voice("ivar sixteen_letters_a, `sixteen_letters_b;"), "16th character"},
                           {voice(R"(`printf("%g %s", k, "x");)"), "'printf'"},
                           {voice(R"(table u(sample, -1, `"a.wav");)"), "by its file"},
                       });
}

TEST(Checker, AStrangersTextNamesNoSample) {
  const Case faulty{voice(R"(table u(sample, -1, `"a.wav");)"), "may not name a file"};
  EXPECT_THAT(Checked(faulty.unmarked(), {.mayNameFiles = false}).messages(), faulty.isItsMessage("error"));
}

// 5.8.5.2
TEST(Checker, RatesAndChannelsThatAreNotStated) {
  const auto settingsOf = [](const std::string& global, const CheckOptions& options = {}) {
    const Checked checked("global {" + global + "}", options);
    return std::vector{checked.program->sampleRate, checked.program->controlRate,
                       checked.program->inputChannels, checked.program->outputChannels};
  };
  EXPECT_THAT(settingsOf(""), ElementsAre(32000, 100, 0, 1));
  EXPECT_THAT(settingsOf("", {.inputRate = 11025, .inputChannels = 2}), ElementsAre(11025, 105, 2, 1));
  EXPECT_THAT(settingsOf("srate 44100; krate 1000;", {.inputRate = 8000}), ElementsAre(44100, 1050, 0, 1));
}

// 5.8.5.6
TEST(Checker, SequenceOrder) {
  for (const auto& [global, wanted] : std::initializer_list<Case>{
           {"", "sabc"},
           {"route(x, c); send(a; ; x);", "sbca"},
           {"route(x, c); send(a; ; x); sequence(a, c);", "sabc"},
           {"send(a; ; output_bus);", "sbca"},
           {"route(x, a); send(b; ; x); route(y, b); send(a; ; y);", "sbac"},
           {"sequence(c, startup);", "abcs"},
       }) {
    const Checked checked("global {" + global +
                          "} instr a() {} instr b() {} instr c() {} instr startup() {}");
    std::string order;
    for (const Instrument& instrument : checked.program->instruments) {
      if (!instrument.isSend) order += instrument.routine->name[0];
    }
    EXPECT_EQ(order, wanted) << global;
  }
}

// 5.7.3.3.5.2, its first example
TEST(Checker, WidthsFollowTheBuses) {
  const Checked checked(R"(
      global { outchannels 4; route(b1, i1); route(b2, i2, i3); send(i2; ; b1); send(i4; ; b2); }
      instr i1() { asig a[2]; output(a); }
      instr i2() { asig b; output(input + b); }
      instr i3() { asig c[inchannels]; output(input, c); }
      instr i4() { asig d[inchannels]; output(d + input); })");
  ASSERT_THAT(checked.messages(), IsEmpty());
  std::map<std::string, uint32_t> widths;
  for (const Bus& bus : checked.program->buses) widths[bus.name] = bus.width;
  EXPECT_EQ(widths["b1"], 2);
  EXPECT_EQ(widths["b2"], 4);
}

}  // namespace
}  // namespace saol::sema
