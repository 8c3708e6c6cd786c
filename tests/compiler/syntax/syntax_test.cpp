#include "compiler/syntax/ast_printer.h"
#include "tests/compiler/reading.h"

namespace saol::syntax {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

std::string wordsOf(std::span<const Token> tokens) {
  std::string words;
  for (const Token& token : tokens.first(tokens.size() - 1))
    words.append(words.empty() ? "" : " ").append(token.text);
  return words;
}

std::string treeOf(std::string text) {
  Reading reading(std::move(text));
  const std::string tree = print(reading.parse());
  EXPECT_THAT(reading.messages(), IsEmpty());
  return tree;
}

TEST(Preprocessor, GivesTheseTokens) {
  for (const auto& [text, wanted] : std::initializer_list<Case>{
           {"a>=-1.e3||.5e-3!=1E3", "a >= - 1.e3 || .5e-3 != 1E3"},
           {"1e x", "1 e x"},
           {"a // b /* c\nd /* e\n// */ f", "a d f"},
           {"a\u00A0b\tc", "a b c"},
           {R"("a // \" b" c)", R"("a // \" b" c)"},
           {"#define A 1 + \\ \n 2\nA", "1 + 2"},
           {"#define A B\n#define B A x\nA", "A x"},
           {"#define A 1\nA\n#undef A\nA", "1 A"},
           {"#define F(x, y) y - x\nF((1, 2), F(3,\n4))", "4 - 3 - ( 1 , 2 )"},
           {"#define F (x) x\nF", "( x ) x"},
           {"#define F(x) x\nF + F (1)", "F + 1"},
           {"#define F() 1\n#define G(x) <x>\nF() G()", "1 < >"},
           {"#define F(x) x\n#define G F\nG(1)", "1"},
           {"#define N 2\n#define P(x) a_ ## x\n#define Q(x) P(x)\nP(N) Q(N) P()", "a_N a_2 a_"},
           {"#define S(x) #x\nS(a  + \"b\")", R"("a + \"b\"")"},
           {"#if 7 / 2 == 3 && !UNKNOWN\na\n#else\nb\n#endif", "a"},
           {"#define A\n#if defined B\na\n#elif defined(A)\nb\n#elif 1\nc\n#endif", "b"},
           {"#ifdef A\n#if 1\n#error no\n#else\n#wrong\n#endif\n#else\nb\n#endif", "b"},
           {"#ifndef A\na\n#endif // A", "a"},
           {"#if 0\nit's 100% \"prose\n#endif\na", "a"},
           {"#if 0\n5\" disk\n#endif\na\n#if 0\n3\" disk\n#endif", "a"},
           {"  #  pragma any\n#\n# 1 \"x\"\na", "a"},
       }) {
    const Reading reading(text);
    EXPECT_EQ(wordsOf(reading.tokens), wanted) << text;
    EXPECT_THAT(reading.messages(), IsEmpty()) << text;
  }
}

TEST(Preprocessor, TakesDefinitionsFromItsOptions) {
  EXPECT_EQ(wordsOf(Reading("A B F(3)", {.definitions = {"A", "B=x=2", "F(n)=-n"}}).tokens), "1 x = 2 - 3");
}

TEST(Preprocessor, AStrangersTextIncludesNothing) {
  EXPECT_THAT(Reading("#include \"a.saol\"", {.mayNameFiles = false}).messages(),
              ElementsAre(HasSubstr("may not name a file")));
}

TEST(Preprocessor, TakesOtherLinesOfAScoreForComments) {
  SourceManager sources;
  Diagnostics diagnostics(sources);
  const FileId file = sources.add("a.sasl", "#define T 2\n# if only\n#verse one\nT end");
  EXPECT_EQ(wordsOf(preprocessScore(file, {}, sources, diagnostics)), "2 end");
  EXPECT_THAT(diagnostics.all(), IsEmpty());
}

// COR1 1.5
TEST(Parser, GroupsOperatorsAsC) {
  for (const auto& [text, wanted] : std::initializer_list<Case>{
           {"a - b - c", "(- (- a b) c)"},
           {"a + b / c * d", "(+ a (* (/ b c) d))"},
           {"-a * !b", "(* (- a) (! b))"},
           {"!-a", "(! (- a))"},
           {"a == b >= c + d", "(== a (>= b (+ c d)))"},
           {"a < b < c", "(< (< a b) c)"},
           {"a || b && c != d", "(|| a (&& b (!= c d)))"},
           {"a || b ? c : d ? e : f", "(? (|| a b) c (? d e f))"},
           {"(a + b) * f[c](d[1], preset)", "(* (+ a b) (f[c] d[1] preset))"},
       }) {
    EXPECT_THAT(treeOf("instr i() { x = " + text + "; }"), HasSubstr("x = " + wanted + "\n"));
  }
}

// 5.8.8
TEST(Parser, ATemplateIsItsInstruments) {
  const std::string wanted = treeOf(
      "instr a(p) preset 1 2 { output(1 * 3, t, 5); }"
      "instr b(p) preset 3 { output((p > 2) * 3, u, 6); }");
  for (const std::string lists : {"<1, t, 5>, <p > 2, u, 6>", "<1, p > 2>, <t, u>, <5, 6>"}) {
    EXPECT_EQ(treeOf("template <a, b> preset <1, 2>, <3> (p) map {x, y, z} with {" + lists +
                     "} { output(x * 3, y, z); }"),
              wanted);
  }
}

TEST(Parser, NamesEachFaultOnceAtItsPlace) {
  for (const Case& faulty : std::initializer_list<Case>{
           {"instr i() {\n  a = 1`\n  b = 2;\n}", "expected ';'"},
           {"instr i() `{\n  a = 1;\ninstr j() {}", "no closing '}'"},
           {"instr i() { a = (1 + 2`; b = 1; }", "expected ')'"},
           {"instr i() { a = 0`,5; }", "decimal comma; write '0.5'"},
           {"instr i() { /* é */\ta = `−1; }", "typographic minus"},
           {"global { table t(sample, -1, `“a.wav”); }", "curly quote"},
           {"instr i() { a = b `% 2; }", "no '%' operator"},
           {"instr i() { if (a `= 1) { b = 1; } else { b = 2; } }", "write '=='"},
           {"instr i() { if (a) `b = 1; }", "needs braces"},
           {"instr i() { `asgi a; }", "did you mean 'asig'"},
           {"instr i() { a = 1; `ksig k; }", "before the first statement"},
           {"instr i() { `a + 1 = 2; }", "can be assigned to"},
           {"instr i() { ivar `map; }", "reserved word"},
           {"instr i() { a = `inchannels; }", "'inchan'"},
           {"instr i() { ivar a[`1.5]; }", "whole number"},
           {"instr i() { ivar a[`4294967297]; }", "no integer may be greater"},
           {"instr i() {} `\"b", "no closing quote"},
           {"instr i() {} `/* a", "no closing '*/'"},
           {"global { send(e`, b); srate 8000; }", "expected ';'"},
           {"global { table t(empty`); }", "the table's size"},
           {"template <a, b> () map {x} `with {<1>} {}", "expected 2 list(s)"},
           {"#`if 1\n", "no '#endif'"},
           {"#`else\n", "no '#if'"},
           {"#`defin A\n", "unknown directive"},
           {"#`error too wide\n", "#error too wide"},
           {"#include `<no/such.hs>\n", "cannot find header 'no/such.hs'"},
           {"#define F(a, b) a\n`F(1)", "takes 2 argument(s), not 1"},
           {"#define WRONG 1 +;\ninstr i() {\n  a = `WRONG\n}", "expected an expression"},
       }) {
    Reading reading(faulty.unmarked());
    if (!reading.diagnostics.hasErrors()) reading.parse();
    EXPECT_THAT(reading.messages(), faulty.isItsMessage("error")) << faulty.text;
  }
}

TEST(Parser, GoesOnAfterAFault) {
  Reading reading("instr i() {\n a = ;\n if (a) { b = ); }\n}\nwrong\ninstr j() {\n c = * 2;\n}");
  reading.parse();
  EXPECT_THAT(reading.messages(),
              ElementsAre(StartsWith("2:"), StartsWith("3:"), StartsWith("5:"), StartsWith("7:")));
}

TEST(Parser, NamesExtensionsOnlyWhenPedantic) {
  for (const Case& extended : std::initializer_list<Case>{
           {"global {} `global {}", "second global block"},
           {"global { srate `8000.0; }", "floating-point number for an integer"},
           {"instr i() { `; }", "ends nothing"},
           {"instr i() { a = `+1; }", "'+' sign"},
           {"instr i() `channel 1 {}", "'channel' tag"},
           {"instr i() { `sbsynth(0, 60, 90; out); }", "'sbsynth'"},
           {"`/* a */ instr i() {}", "comment"},
           {"instr i() {} `/* a */", "comment"},
           {"#`define A\n", "'#define'"},
       }) {
    treeOf(extended.unmarked());
    Reading pedantic(extended.unmarked(), {}, true);
    pedantic.parse();
    EXPECT_THAT(pedantic.messages(), extended.isItsMessage("warning")) << extended.text;
  }
}

}  // namespace
}  // namespace saol::syntax
