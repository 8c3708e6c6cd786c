#include "compiler/library/costs.h"

#include <bit>

#include "compiler/library/blocks/elementary.h"

namespace saol::library {
namespace {

/// What one call adds to each counter after the first.
struct FixedCost {
  std::string_view opcodes;
  std::array<uint8_t, kCounterNames.size() - 1> counts;
};

// The rows of sin, exp, sqrt, oscil, kline, aline and biquad are the reference profiler's. The others count
// the steps of each opcode's clause in the same way.
// clang-format off
constexpr auto kFixedCosts = std::to_array<FixedCost>({
    //                                                       float mul test math noise interp mac filter effect
    {" int abs exp log sqrt sin cos atan pow log10 asin acos floor ceil ", {0, 0, 0, 1}},
    {" frac octmidi ",                                        {1,   0,  0,   1}},
    {" sgn ",                                                 {2,   0,  2}},
    {" dbamp midioct ",                                       {1,   1,  0,   1}},
    {" ampdb cpsoct octcps cpsmidi midicps ",                 {1,   1,  0,   2}},
    {" octpch pchoct cpspch pchcps midipch pchmidi ",         {3,   2,  1,   3}},
    {" tableread ",                                           {0,   0,  0,   0,   0,    1}},
    {" tablewrite ",                                          {1,   0,  0,   1}},
    {" oscil koscil loscil doscil pluck grain fof ",          {7,   1,  3,   2,   0,    1}},
    {" kline aline ",                                         {5,   1,  2}},
    {" kexpon aexpon port ",                                  {3,   1,  2,   3}},
    {" kphasor aphasor buzz ",                                {3,   0,  2,   1}},
    {" irand krand arand ",                                   {1,   1,  0,   0,   1}},
    {" ilinrand klinrand alinrand iexprand kexprand aexprand igaussrand kgaussrand agaussrand ", {2, 1, 0, 1, 1}},
    {" kpoissonrand apoissonrand samphold delay sblock upsamp ", {1, 0, 1}},
    {" hipass lopass bandpass bandstop ",                     {0,   0,  0,   0,   0,    0,    0,  1}},
    {" biquad ",                                              {1,   0,  1,   0,   0,    0,    5}},
    {" comb rms gain downsamp ",                              {1,   0,  1,   0,   0,    0,    1}},
    {" allpass balance ",                                     {1,   0,  1,   0,   0,    0,    2}},
    {" fracdelay compress pcompress ",                        {1,   1,  1,   0,   0,    1}},
    {" spatialize compressor fx_speedc ",                     {0,   0,  0,   0,   0,    0,    0,  0,     1}},
});
// clang-format on

void countFixed(const Call& call, const Count& count) {
  const auto add = [&](Counter counter, int times) {
    count(counter, call.builder().number(static_cast<float>(times)));
  };
  const std::string word = " " + std::string(call.opcode()) + " ";
  for (const FixedCost& cost : kFixedCosts) {
    if (cost.opcodes.find(word) == std::string_view::npos) continue;
    for (size_t index = 0; index < cost.counts.size(); ++index) {
      const auto counter = static_cast<Counter>(index + 1);
      const int times = cost.counts[index];
      if (counter != Counter::Interpolations || call.environment().settings().highInterpolation) {
        add(counter, times);
        continue;
      }
      add(Counter::FloatOperations, 3 * times);
      add(Counter::Multiplications, times);
      add(Counter::MathMethods, times);
    }
  }
}

/// N log2 N for each frame, spread over the frame's calls. `first` is the place of `len` in the arguments.
Value transformCost(const Call& call, size_t first) {
  const auto given = [&](size_t index, Value usual) {
    return select(call.argumentOr(index, 0) > 0, call.argumentOr(index, 0), usual);
  };
  const Value length =
      given(first, call.builder().constant(Type::Float, 2 * std::bit_floor(call.controlPeriod())));
  const Value size = given(first + 2, length);
  return size * log2(size) / given(first + 1, length);
}

void countScaled(const Call& call, const Count& count) {
  const std::string_view opcode = call.opcode();
  const Value others = call.builder().constant(Type::Float, static_cast<double>(call.count()) - 1);
  const auto order = [&](size_t table, size_t limit) {
    return min(toFloat(call.table(table).length()), call.argumentOr(limit, 0x1p30));
  };
  if (opcode == "min" || opcode == "max") {
    count(Counter::FloatOperations, others);
    count(Counter::Tests, others);
  } else if (opcode == "fir" || opcode == "iir") {
    count(Counter::MultiplyAccumulates, others);
  } else if (opcode == "firt") {
    count(Counter::MultiplyAccumulates, order(1, 2));
  } else if (opcode == "iirt") {
    count(Counter::MultiplyAccumulates, order(1, 3) + order(2, 3) - 1);
  } else if (opcode == "fft" || opcode == "ifft") {
    count(Counter::MultiplyAccumulates, transformCost(call, opcode == "fft" ? 3 : 2));
  } else if (opcode == "buzz") {
    const Value upToNyquist = floor(call.sampleRate() / 2 / max(abs(call[0]), 1)) - call[2];
    const Value harmonics = max(floor(select(call[1] > 0, call[1] + 1, upToNyquist)), 0);
    count(Counter::FloatOperations, 2 * harmonics);
    count(Counter::Multiplications, 3 * harmonics);
    count(Counter::MathMethods, 2 * harmonics);
  }
}

}  // namespace

void countCall(const Call& call, const Count& count) {
  count(Counter::OpcodeCalls, call.builder().number(1));
  countFixed(call, count);
  countScaled(call, count);
}

}  // namespace saol::library
