// However the compiler lays notes and frames into lanes, each opcode gives the same sound.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <set>

#include "compiler/library/signatures.h"
#include "tests/api/opcodes/probe.h"

namespace saol::test {
namespace {

/// Calls in which `@` stands for the oparray index, if any. `p` differs from note to note and `i` from copy
/// to copy, `k` is a control signal from 0 to 1, and `x` an audio signal.
struct Use {
  std::string opcode;
  std::string code;
};

void PrintTo(const Use& use, std::ostream* out) { *out << use.opcode; }

const std::vector<Use> kUses{
    {"oscil", "y = oscil@(wave, 300 * p + 900 * x + 50 * i) + oscil(wave, -400 * p, 3);"},
    {"koscil", "c = koscil@(wave, 20 * p + i, 2);"},
    {"loscil", "y = loscil@(wave, 300 * p + 700 * x, 200 + i, 5, 20 + 9 * p);"},
    {"doscil", "y = doscil@(wave);"},
    {"kphasor", "c = kphasor@(40 * p - 70 * k + i);"},
    {"aphasor", "y = sin(aphasor@(400 * p + i) * 900);"},
    {"kline", "c = kline@(0, 0.01 * p, 1, 0, -1, 0.02, 0.5);"},
    {"aline", "y = aline@(0, 0.001 * p, 1, 0, -1, 0.02, p / 4);"},
    {"kexpon", "c = kexpon@(1, 0.02 * p, 0.01, 0.02, 0.5);"},
    {"aexpon", "y = aexpon@(-1, 0.004 * p, -0.01, 0.02, -p / 4);"},
    {"pluck", "y = pluck@(200 * p + i, 20 + 9 * p, wave, 0.98, 30);"},
    {"buzz", "y = buzz@(200 * p + 50 * x + i, 4 * p - 5, 1, 1.5 * k - 0.5);"},
    {"grain", "y = grain@(wave, hann, 90 * p, 500 + i, 0.3, 0.02, 0.001, k);"},
    {"fof", "y = fof@(90 * p + i, 700, wave, hann, 0.02) / 4;"},
    {"irand", "c = irand@(p);"},
    {"krand", "c = krand@(p);"},
    {"arand", "y = arand@(p);"},
    {"ilinrand", "c = ilinrand@(-1, p);"},
    {"klinrand", "c = klinrand@(k, p);"},
    {"alinrand", "y = alinrand@(x, p);"},
    {"iexprand", "c = iexprand@(p);"},
    {"kexprand", "c = kexprand@(p);"},
    {"aexprand", "y = aexprand@(p);"},
    {"kpoissonrand", "c = kpoissonrand@(0.005 * p);"},
    {"apoissonrand", "y = apoissonrand@(0.002 * p);"},
    {"igaussrand", "c = igaussrand@(0, p);"},
    {"kgaussrand", "c = kgaussrand@(k, p);"},
    {"agaussrand", "y = agaussrand@(x, p);"},
    {"port", "c = port@(floor(4 * k) + i, 0.004 * p);"},
    {"hipass", "y = hipass@(x, 100 + 900 * p * k + i);"},
    {"lopass", "y = lopass@(x, 100 + 900 * p * k + i);"},
    {"bandpass", "y = bandpass@(x, 100 + 900 * k + i, 200 * p);"},
    {"bandstop", "y = bandstop@(x, 100 + 900 * k + i, 200 * p);"},
    {"biquad", "y = biquad@(x + i, 0.3, 0.2, p / 9, -0.4 * p, 0.5);"},
    {"fir", "y = fir@(x + i, k, 0.2, p / 9, -0.4, 0.1);"},
    {"iir", "y = iir@(x + i, k, -0.4 * p, 0.2, 0.5);"},
    {"firt", "y = firt@(x + i, wave, 1 + 20 * p * k) / 8;"},
    {"iirt", "y = iirt@(x + i, poles, wave, 2 + 9 * p * k) / 8;"},
    {"comb", "y = comb@(x + i, 0.002 * p, 0.6);"},
    {"allpass", "y = allpass@(x + i, 0.002 * p, 0.6);"},
    {"delay", "y = delay@(x + i, 0.01 * (p - 1)) + delay(y / 2, 0.003 * p);"},
    {"delay1", "y = delay1@(x + i);"},
    {"fracdelay",
     "if (n == 0) { fracdelay[0](1, 0.004 * p); } fracdelay[0](3, 0, x); fracdelay[0](4, 0.001, y / 2);"
     "y = fracdelay[0](2, 0.002 + 0.002 * x) / 2; y = y + fracdelay[0](5) / 4;"},
    {"fft", "c = fft@(x, re, im, 64, 32, 64, hann); c = c + tableread(re, 3 * k) + tableread(im, 2 * k);"},
    {"ifft", "y = ifft@(hann, wave, 64, 16 + 16 * (p > 1.5), 64, hann);"},
    {"rms", "c = rms@(x, 0.01 * p);"},
    {"gain", "y = gain@(x + i, k, 0.003 * p);"},
    {"balance", "y = balance@(x + i, x * x, 0.003 * p);"},
    {"compressor", "y = compressor@(x, x, 0, 20, 60, 70, 2 * p + i, 0.002, 0.01, 0.001 * p);"},
    {"compress", "y = compress@(x * p, wave);"},
    {"pcompress", "y = pcompress@(x * p, hann, 0.002 * p);"},
    {"decimate", "c = decimate@(x);"},
    {"upsamp", "y = upsamp@(k + i, hann);"},
    {"downsamp", "c = downsamp@(x, hann);"},
    {"samphold", "y = samphold@(x + i, k < 0.5);"},
    {"sblock", "c = sblock@(x, re); c = tableread(re, 30 * k);"},
    {"chorus", "y = chorus@(x + i, 5 * p, 50 * k);"},
    {"flange", "y = flange@(x + i, 5 * p, 50 * k);"},
    {"reverb", "y = reverb@(x + i, p);"},
    {"tablewrite", "tablewrite@(re, frac(n / 64) * 64, x); y = tableread(re, 32 + 32 * x * k);"},
    {"speedt", "c = speedt@(poles, re, p); y = oscil(re, 100);"},
};

enum class Form { Plain, Oparray };

std::string replaced(std::string text, char mark, const std::string& with) {
  for (size_t at = text.find(mark); at != std::string::npos; at = text.find(mark, at))
    text.replace(at, 1, with);
  return text;
}

/// An opcode that is called at the audio rate is put in a loop over its copies; any other is called on two.
std::string statementsFor(const Use& use, Form form) {
  if (form == Form::Plain) return replaced(use.code, '@', "") + " sum = y + c;";
  if (use.code.starts_with("c = ")) {
    return fmt::format("i = 0; {} d = c; i = 1; {} sum = y + c - d / 2;", replaced(use.code, '@', "[0]"),
                       replaced(use.code, '@', "[2]"));
  }
  return fmt::format("sum = 0; j = 0; while (j < 3) {{ {} sum = sum + y / (j + 1); j = j + 1; }}",
                     replaced(use.code, '@', "[j]"));
}

std::string orchestraFor(const Use& use, Form form, int interpolation) {
  return fmt::format(R"(
    global {{ srate 8000; krate 200; interp {}; }}
    instr probe(p) {{
      table wave(harm, 64, 0.6, 0.3, 0.1);
      table hann(window, 64, 2);
      table poles(data, 4, 1, -0.5, 0.25, 0.1);
      table re(empty, 64);
      table im(empty, 64);
      oparray {}[3];
      ivar i;
      ksig k, c, d;
      asig n, x, y, j, sum;
      k = frac(k + 0.13 * p);
      ftsetsr(wave, 1000 * p);
      x = 0.8 * sin(n * n * p / 900);
      {}
      n = n + 1;
      output(sum / 256);
    }})",
                     interpolation, use.opcode, statementsFor(use, form));
}

std::string scoreOf(int notes) {
  std::string score = "0.4 end\n";
  for (int note = 0; note < notes; ++note) {
    score +=
        fmt::format("{} probe {} {}\n", note * 0.005, 0.3 - note * 7 % 11 * 0.02, 1 + note * 13 % 23 / 23.0);
  }
  return score;
}

class Lanes : public testing::TestWithParam<Use> {
 protected:
  /// Notes are summed in another order, so only a single one must give the very same bits.
  static void expectSameSound(Form form, int notes, const std::vector<uint32_t>& laneCounts) {
    const std::string orchestra = orchestraFor(GetParam(), form, form == Form::Oparray);
    const Sound expected = play(orchestra, scoreOf(notes), {.lanes = 1, .optimise = false});
    ASSERT_EQ(expected.reports, std::vector<std::string>{});
    ASSERT_GT(expected.peak(), 1e-5);
    ASSERT_LT(expected.peak(), 1);
    for (const uint32_t lanes : laneCounts) {
      const Sound sound = play(orchestra, scoreOf(notes), {.lanes = lanes});
      EXPECT_EQ(sound.reports, expected.reports);
      EXPECT_LE(sound.distanceFrom(expected), notes == 1 ? 0 : 1e-6 * expected.peak()) << lanes << " lanes";
    }
  }
};

TEST_P(Lanes, ManyNotes) { expectSameSound(Form::Plain, 21, {4, 8, 16}); }

TEST_P(Lanes, OneNote) { expectSameSound(Form::Plain, 1, {8, 16}); }

TEST_P(Lanes, ManyNotesOfAnOparray) { expectSameSound(Form::Oparray, 21, {8}); }

TEST_P(Lanes, OneNoteOfAnOparray) { expectSameSound(Form::Oparray, 1, {16}); }

INSTANTIATE_TEST_SUITE_P(Opcodes, Lanes, testing::ValuesIn(kUses));

TEST(LanesCoverage, NoOpcodeWithStateIsLeftOut) {
  std::set<std::string_view> covered{"tableread", "fx_speedc"};
  for (const Use& use : kUses) covered.insert(use.opcode);
  for (const library::Signature& signature : library::signatures()) {
    const std::string_view name = signature.name;
    const bool isProperty = name.starts_with("ft") || name.starts_with("get") || name.starts_with("set");
    const bool isConverter = name.find("cps") != std::string_view::npos;
    EXPECT_TRUE(signature.isPure || isProperty || isConverter || covered.contains(name)) << name;
  }
}

}  // namespace
}  // namespace saol::test
