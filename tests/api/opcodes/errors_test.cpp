// Each run-time error of 5.9 is reported at its line, and no argument can do harm.

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "compiler/library/signatures.h"
#include "tests/api/opcodes/probe.h"

namespace saol::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::HasSubstr;
using testing::StartsWith;

struct Mistake {
  std::string call;
  std::string text;
};

/// `zero`, `minus` (-1) and `big` (100) come from the score, so nothing is known when the code is made.
const std::vector<Mistake> kMistakes{
    {"dbamp(zero)", "above 0"},
    {"ampdb(big * big)", "infinite"},
    {"exp(big)", "infinite"},
    {"log(zero + x)", "above 0"},
    {"log10(minus)", "above 0"},
    {"sqrt(minus + x)", "negative"},
    {"pow(minus, 0.5)", "whole"},
    {"pow(zero + x, minus)", "infinite"},
    {"asin(big)", "from -1 to 1"},
    {"acos(big + x)", "from -1 to 1"},
    {"settune(zero)", "above 0"},
    {"settempo(minus)", "above 0"},
    {"octpch(zero)", "above 0"},
    {"pchoct(zero)", "above 0"},
    {"cpspch(zero)", "above 0"},
    {"pchcps(zero)", "above 0"},
    {"cpsoct(zero)", "above 0"},
    {"octcps(zero)", "above 0"},
    {"midipch(3 + zero)", "above 3"},
    {"pchmidi(zero)", "above 0"},
    {"midioct(3 + zero)", "above 3"},
    {"octmidi(zero)", "above 0"},
    {"midicps(zero)", "above 0"},
    {"cpsmidi(zero)", "above 0"},
    {"ftsetloop(t, minus)", "outside"},
    {"ftsetend(t, big)", "outside"},
    {"ftsetbase(t, zero)", "above 0"},
    {"ftsetsr(t, zero)", "above 0"},
    {"tableread(t, minus)", "outside"},
    {"tableread(t, 8.01 + x)", "outside"},
    {"tablewrite(t, minus / 4, 1)", "outside"},
    {"tablewrite(t, 7.5 + zero, 1)", "outside"},
    {"oscil(t, 100, zero)", "'loops'"},
    {"koscil(t, 10, 2 * minus)", "'loops'"},
    {"loscil(t, 100)", "base frequency"},
    {"loscil(t, 100, zero)", "above 0"},
    {"loscil(t, 100, 100, 4, 4 + zero)", "loop"},
    {"loscil(t, 100, 100, minus, 4)", "loop"},
    {"kline(0, minus, 1)", "negative"},
    {"aline(0, 1, 1, minus, 0)", "negative"},
    {"aline(0, 1, 1, 1)", "end with a value"},
    {"kexpon(1, minus, 1)", "negative"},
    {"kexpon(1, 1, zero)", "is 0"},
    {"aexpon(1, 1, minus)", "same sign"},
    {"pluck(100, zero, t, 1, 10)", "above 0"},
    {"buzz(100, 3, minus, 0.5)", "negative"},
    {"grain(t, t, zero, 100, 1, 0.1, 0, 0)", "'density'"},
    {"grain(t, t, 10, 100, 1, minus, 0, 0)", "'dur'"},
    {"grain(t, t, 10, 100, 1, 0.1, minus, 0)", "'time'"},
    {"grain(t, t, 10, 100, 1, 0.1, 0, big)", "'phase'"},
    {"iexprand(zero)", "above 0"},
    {"kexprand(zero)", "above 0"},
    {"aexprand(zero)", "above 0"},
    {"kpoissonrand(zero)", "above 0"},
    {"apoissonrand(zero)", "above 0"},
    {"igaussrand(0, zero)", "above 0"},
    {"kgaussrand(0, zero)", "above 0"},
    {"agaussrand(0, zero)", "above 0"},
    {"hipass(x, zero)", "above 0"},
    {"lopass(x, zero)", "above 0"},
    {"bandpass(x, zero, 10)", "'cf'"},
    {"bandpass(x, 10, zero)", "'bw'"},
    {"bandstop(x, zero, 10)", "'cf'"},
    {"bandstop(x, 10, zero)", "'bw'"},
    {"biquad(1, 1, 0, 0, big, 0)", "unstable"},
    {"iir(1, 1, big)", "unstable"},
    {"iirt(1, t, one)", "unstable"},
    {"iirt(x, t, t, zero)", "above 0"},
    {"firt(x, t, zero)", "above 0"},
    {"allpass(x, zero, 0.5)", "above 0"},
    {"comb(x, zero, 0.5)", "above 0"},
    {"fft(x, u, u, minus)", "'len'"},
    {"fft(x, u, u, 8, minus)", "'shift'"},
    {"fft(x, u, u, 8, 8, minus)", "'size'"},
    {"fft(x, u, u, 8, 8, 16384)", "8192"},
    {"fft(x, t, u, 16, 16, 16)", "'re'"},
    {"fft(x, u, t, 16, 16, 16)", "'im'"},
    {"fft(x, u, u, 16, 16, 16, t)", "'win'"},
    {"ifft(u, u, minus)", "'len'"},
    {"ifft(t, u, 16, 16, 16)", "'re'"},
    {"ifft(u, u, 16, 16, 16, t)", "'win'"},
    {"rms(x, zero)", "above 0"},
    {"gain(x, 1, zero)", "above 0"},
    {"balance(x, x, zero)", "above 0"},
    {"compressor(x, x, 10, zero, 60, 70, 2, 0.1, 0.1, 0.01)", "'thresh'"},
    {"compressor(x, x, 0, 20, zero, 70, 2, 0.1, 0.1, 0.01)", "'loknee'"},
    {"compressor(x, x, 0, 20, 60, zero, 2, 0.1, 0.1, 0.01)", "'hiknee'"},
    {"compressor(x, x, 0, 20, 60, 70, zero, 0.1, 0.1, 0.01)", "'ratio'"},
    {"compressor(x, x, 0, 20, 60, 70, 2, minus, 0.1, 0.01)", "'att'"},
    {"compressor(x, x, 0, 20, 60, 70, 2, 0.1, minus, 0.01)", "'rel'"},
    {"compressor(x, x, 0, 20, 60, 70, 2, 0.1, 0.1, minus)", "'look'"},
    {"downsamp(x, t)", "shorter"},
    {"sblock(x, t)", "shorter"},
    {"delay(x, minus)", "negative"},
    {"delay(x, big * big * big)", "memory limit"},
    {"fracdelay(zero)", "from 1 to 5"},
    {"fracdelay(big)", "from 1 to 5"},
    {"fracdelay(1)", "needs 'p1'"},
    {"fracdelay(1, minus)", "negative"},
    {"fracdelay(2, 0)", "method 1"},
    {"fracdelay(5)", "method 1"},
    {"fracdelay[0](1, 0.01) + fracdelay[0](2, big)", "outside"},
    {"fracdelay[0](1, 0.01) + fracdelay[0](3, minus, x)", "outside"},
    {"fracdelay[0](1, 0.01) + fracdelay[0](4, 0)", "'p2'"},
    {"reverb(x, minus)", "negative"},
    {"reverb(x, 100, 1, 200)", "needs a time"},
    {"chorus(x, 1, big + 1)", "'depth'"},
    {"flange(x, 1, minus)", "'depth'"},
    {"speedt(t, u, zero)", "above 0"},
    {"speedt(u, t, 1)", "shorter"},
};

TEST(Errors, EachIsReportedAtItsLine) {
  constexpr size_t kFirstLine = 5;
  std::string orchestra = R"(global { srate 8000; krate 200; }
    instr probe(zero, minus, big) {
      table t(data, 8, 1, 9, 3, 4, 5, 6, 7, 8); table u(empty, 64); table one(data, 1, 1);
      oparray fracdelay[1]; asig x, y;
)";
  for (const Mistake& mistake : kMistakes) orchestra += fmt::format("y = {};\n", mistake.call);
  orchestra += "output(0.5); }";

  for (const Settings settings : {Settings{.lanes = 1, .optimise = false}, Settings{}}) {
    const Sound sound = play(orchestra, "0 probe 0.05 0 -1 100\n0.05 end\n", settings);
    for (size_t n = 0; n < kMistakes.size(); ++n) {
      const auto& [call, text] = kMistakes[n];
      const std::string start =
          fmt::format("{}: {}: ", kFirstLine + n, call.substr(0, call.find_first_of("([")));
      EXPECT_THAT(sound.reports, Contains(AllOf(StartsWith(start), HasSubstr(text)))) << call;
    }
    EXPECT_THAT(sound.samples, testing::Each(0.5F));
  }
}

/// Calls `opcode` on the pfields. Each parameter that may vary does, and its result is heard but held in
/// range.
std::string orchestraCalling(const library::Signature& opcode) {
  std::string arguments;
  const size_t count = opcode.parameters.size() + (opcode.isVariadic ? 1 : 0);
  for (size_t n = 0; n < count; ++n) {
    const library::Parameter& parameter = opcode.parameters[std::min(n, opcode.parameters.size() - 1)];
    const Rate rate = parameter.rate.value_or(opcode.rate.value_or(Rate::Audio));
    const char* flip = rate == Rate::Audio ? "a" : rate == Rate::Control ? "k" : "0";
    arguments += n == 0 ? "" : ", ";
    arguments += parameter.isTable ? fmt::format("any[abs(p{0}) - 3 * floor(abs(p{0}) / 3)]", n)
                                   : fmt::format("value[{} ? p{} : p{}]", flip, n + 1, n);
  }
  return fmt::format(R"(
    global {{ srate 8000; krate 200; interp 1; }}
    instr probe(p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11) {{
      table none(empty, -1); table one(data, 1, 0.5); table wave(harm, 64, 1);
      tablemap any(none, one, wave);
      ivar value[12], zero;
      ksig k;
      asig a, y;
      value[0] = 0; value[1] = 1; value[2] = -1; value[3] = 1e30; value[4] = -1e30; value[5] = 1e-30;
      value[6] = 1e30 * 1e30 + zero; value[7] = -value[6]; value[8] = value[6] - value[6];
      value[9] = 0.01; value[10] = 4; value[11] = 3e9;
      k = itime > 0.01;
      ftsetsr(wave, value[p11]);
      a = !a;
      y = {}({});
      output(y > 0 ? 0.001 : 0.002);
    }})",
                     opcode.name, arguments);
}

std::string hostileScore() {
  std::string score = "0.2 end\n";
  uint32_t random = 1;
  for (int note = 0; note < 400; ++note) {
    score += fmt::format("{} probe 0.03", note * 0.0004);
    for (int field = 0; field < 12; ++field) {
      random = random * 1664525 + 1013904223;
      score += fmt::format(" {}", (random >> 16) % 12);
    }
    score += '\n';
  }
  return score;
}

std::vector<std::string> opcodesWithoutInput() {
  std::vector<std::string> names;
  for (const library::Signature& signature : library::signatures()) {
    if (signature.name != "fx_speedc") names.emplace_back(signature.name);
  }
  return names;
}

class HostileArguments : public testing::TestWithParam<std::string> {};

TEST_P(HostileArguments, LeaveTheMusicPlaying) {
  const std::string orchestra = orchestraCalling(*library::findSignature(GetParam()));
  for (const uint32_t lanes : {1, 16}) {
    const Sound sound = play(orchestra, hostileScore(), {.lanes = lanes});
    EXPECT_GT(sound.peak(), 0);
    EXPECT_TRUE(std::ranges::all_of(sound.samples, [](float sample) { return std::isfinite(sample); }));
  }
}

INSTANTIATE_TEST_SUITE_P(Opcodes, HostileArguments, testing::ValuesIn(opcodesWithoutInput()),
                         [](const auto& info) { return info.param; });

}  // namespace
}  // namespace saol::test
