// The cost of single opcodes, for one note and for many, and of starting a note.

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <array>
#include <string>
#include <vector>

#include "api/compiling/source_piece.h"

namespace saol {
namespace {

constexpr size_t kFrames = 4096;

struct Use {
  const char* name;
  const char* statements;  ///< They set `y`. `x` is a ramp, `k` a slow one, and `p` a frequency.
};

constexpr auto kUses = std::to_array<Use>({
    {"nothing", "y = x;"},
    {"sin", "y = sin(6 * x);"},
    {"exp", "y = exp(x);"},
    {"log", "y = log(x + 1);"},
    {"pow", "y = pow(x + 1, k);"},
    {"cpsmidi", "y = cpsmidi(60 + x);"},
    {"tableread", "y = tableread(wave, 2048 * x);"},
    {"oscil", "y = oscil(wave, p);"},
    {"oscil/modulated", "y = oscil(wave, p + 50 * x);"},
    {"loscil", "ftsetsr(own, 44100); y = loscil(own, p, 440, 500, 2000);"},
    {"aline", "y = aline(0, 1e5, 1);"},
    {"aexpon", "y = aexpon(1, 1e5, 0.1);"},
    {"pluck", "y = pluck(p, 128, wave, 1, 200);"},
    {"buzz", "y = buzz(p, 20, 0, 0.9);"},
    {"grain", "y = grain(wave, wave, 100, p, 1, 0.05, 0, 0);"},
    {"arand", "y = arand(1);"},
    {"agaussrand", "y = agaussrand(0, 1);"},
    {"lopass", "y = lopass(x, p + 1000 * k);"},
    {"bandpass", "y = bandpass(x, p + 1000 * k, 100);"},
    {"biquad", "y = biquad(x, 0.2, 0.4, 0.2, -0.4, 0.2);"},
    {"fir", "y = fir(x, 0.1, 0.2, 0.3, 0.4, 0.4, 0.3, 0.2, 0.1);"},
    {"firt", "y = firt(x, wave, 64);"},
    {"iirt", "y = iirt(x, wave, wave, 4);"},
    {"comb", "y = comb(x, 0.03, 0.7);"},
    {"delay", "y = delay(x, 0.03);"},
    {"fracdelay",
     "if (itime == 0) { fracdelay[0](1, 0.02); } fracdelay[0](3, 0, x); y = fracdelay[0](2, 0.01 + 0.001 * "
     "x); fracdelay[0](5);"},
    {"fft+ifft", "fft(x, own, other, 1024, 256); y = ifft(own, other, 1024, 256);"},
    {"rms", "y = upsamp(rms(x));"},
    {"balance", "y = balance(x, x * x);"},
    {"compressor", "y = compressor(x, x, 0, 20, 60, 70, 4, 0.01, 0.1, 0.005);"},
    {"chorus", "y = chorus(x, 0.5, 20);"},
    {"reverb", "y = reverb(x, 2);"},
});

std::unique_ptr<Performance> perform(const std::string& orchestra, const std::string& score) {
  SourcePiece piece;
  piece.add(memorySource("benchmark.saol", {orchestra.begin(), orchestra.end()}));
  piece.add(memorySource("benchmark.sasl", {score.begin(), score.end()}));
  return piece.start({.duration = 1e7});
}

/// Renders for as long as `state` asks, and shows the time for each of the `unitsPerFrame`.
void measure(benchmark::State& state, Performance* performance, const char* unit, double unitsPerFrame) {
  if (!performance) return state.SkipWithError("the orchestra does not compile");
  std::vector<float> block(kFrames);
  for ([[maybe_unused]] auto iteration : state) performance->render(nullptr, block.data(), kFrames);
  if (!performance->takeReports().empty()) return state.SkipWithError("the orchestra has a run-time error");
  state.counters[unit] = {kFrames * unitsPerFrame,
                          benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

void opcode(benchmark::State& state, const Use& use) {
  const std::string orchestra = fmt::format(R"(
    global {{ srate 48000; krate 375; table wave(harm, 2048, 1, 0.5); }}
    instr voice(p) {{
      imports table wave;
      table own(harm, 2048, 1); table other(empty, 2048);
      oparray fracdelay[1];
      ksig k; asig x, y;
      k = kphasor(0.3); x = aphasor(p);
      {}
      output(y * 0.00001);
    }})",
                                            use.statements);
  std::string score;
  for (int note = 0; note < state.range(0); ++note) score += fmt::format("0 voice -1 {}\n", 200 + 7 * note);
  measure(state, perform(orchestra, score).get(), "sample", static_cast<double>(state.range(0)));
}

/// Each control period of 16 frames starts `state.range(0)` notes that last for one more.
void noteStart(benchmark::State& state, const char* body) {
  const std::string orchestra = fmt::format(R"(
    global {{ srate 48000; krate 3000; table wave(harm, 2048, 1, 0.5); }}
    instr spawner(count) {{
      ksig n;
      n = 0;
      while (n < count) {{ instr voice(0, 0, 200 + n); n = n + 1; }}
    }}
    instr voice(p) {{ imports table wave; {} }})",
                                            body);
  const std::string score = fmt::format("0 spawner -1 {}\n", state.range(0));
  measure(state, perform(orchestra, score).get(), "note", static_cast<double>(state.range(0)) / 16);
}

BENCHMARK_CAPTURE(noteStart, bare, "output(p * 0.000001);")->Arg(16);
BENCHMARK_CAPTURE(noteStart, envelope, "output(oscil(wave, p) * aline(0, 0.1, 0.01, 1, 0));")->Arg(16);
BENCHMARK_CAPTURE(noteStart, delay, "output(delay(oscil(wave, p), 0.01));")->Arg(16);
BENCHMARK_CAPTURE(noteStart, table, "table own(harm, 256, p / 9000, 0.01); output(oscil(own, p));")->Arg(16);

}  // namespace
}  // namespace saol

int main(int argc, char** argv) {
  for (const saol::Use& use : saol::kUses) {
    benchmark::RegisterBenchmark(use.name, saol::opcode, use)->ArgName("notes")->Arg(1)->Arg(64);
  }
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::RunSpecifiedBenchmarks();
}
