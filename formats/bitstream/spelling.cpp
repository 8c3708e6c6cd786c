#include "formats/bitstream/spelling.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace saol::streams {
namespace {

/// Words whose codes follow one another, with a space after each.
struct Run {
  uint8_t firstCode;
  std::string_view words;
};

// A player without the compiler needs these too. A test keeps them equal to the compiler's.
constexpr Run kRuns[] = {
    {0x01,
     "aopcode asig else exports extend global if imports inchannels instr iopcode ivar kopcode krate ksig "
     "map oparray opcode outbus outchannels output return route send sequence sasbf spatialize srate table "
     "tablemap template turnoff while with xsig interp preset "},
    {0x30,
     "k_rate s_rate inchan outchan time dur MIDIctrl MIDItouch MIDIbend input inGroup released cpuload "
     "position direction listenerPosition listenerDirection minFront minBack maxFront maxBack params itime "},
    {0x48, "channel input_bus output_bus startup "},
    {0x50, "&& || >= <= != == - * / + > < ? : ( ) { } [ ] ; , = ! "},
    {0x6F,
     "sample data random step lineseg expseg cubicseg polynomial spline window harm harm_phase periodic "
     "buzz concat empty "},
    {0x80,
     "int frac dbamp ampdb abs exp log sqrt sin cos atan pow log10 asin acos floor ceil min max pchoct "
     "octpch cpspch pchcps cpsoct octcps pchmidi midipch octmidi midioct cpsmidi midicps sgn ftlen ftloop "
     "ftloopend ftsetloop ftsetend ftbasecps ftsetbase tableread tablewrite oscil loscil doscil koscil kline "
     "aline sblock kexpon aexpon kphasor aphasor pluck buzz grain irand krand arand ilinrand klinrand "
     "alinrand iexprand kexprand aexprand kpoissonrand apoissonrand igaussrand kgaussrand agaussrand port "
     "hipass lopass bandpass bandstop fir iir firt iirt biquad fft ifft rms gain balance decimate upsamp "
     "downsamp samphold delay delay1 fracdelay comb allpass chorus flange reverb compressor gettune settune "
     "ftsr ftsetsr gettempo settempo fx_speedc speedt "}};

constexpr auto kSpellings = [] {
  std::array<std::string_view, 256> spellings{};
  for (auto [code, words] : kRuns) {
    while (!words.empty()) {
      const size_t length = words.find(' ');
      spellings[code++] = words.substr(0, length);
      words.remove_prefix(length + 1);
    }
  }
  return spellings;
}();

bool isLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

}  // namespace

std::string_view spellingOf(uint8_t code) { return kSpellings[code]; }

std::optional<uint8_t> codeOf(std::string_view spelling) {
  const auto found = std::find(kSpellings.rbegin(), kSpellings.rend(), spelling);
  if (spelling.empty() || found == kSpellings.rend()) return std::nullopt;
  return static_cast<uint8_t>(kSpellings.rend() - found - 1);
}

bool isIdentifier(std::string_view text) {
  return !text.empty() && isLetter(text[0]) &&
         std::ranges::all_of(text, [](char c) { return isLetter(c) || (c >= '0' && c <= '9'); });
}

bool isExtensionWord(std::string_view word) {
  constexpr std::array<std::string_view, 7> kWords = {"compress", "fof",     "inputmod", "pcompress",
                                                      "printf",   "sbsynth", "tempo"};
  return std::ranges::find(kWords, word) != kWords.end();
}

std::string spellNumber(float value) { return fmt::format("{}", value); }

}  // namespace saol::streams
