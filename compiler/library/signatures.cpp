#include "compiler/library/signatures.h"

#include <algorithm>
#include <array>

namespace saol::library {
namespace {

constexpr bool kPure = true;
constexpr bool kImpure = false;

struct Row {
  std::optional<uint8_t> token;
  std::string_view clause;
  /// Parameters in brackets may be left out from the end; `...` repeats.
  std::string_view prototype;
  bool isPure = kImpure;
  std::array<std::string_view, 2> writtenTables = {};
};

/// The prototypes of 5.9 as COR1 corrects them, in the order of their tokens (Annex 5.A).
constexpr auto kRows = std::to_array<Row>({
    {0x80, "5.9.4.2", "opcode int(xsig x)", kPure},
    {0x81, "5.9.4.3", "opcode frac(xsig x)", kPure},
    {0x82, "5.9.4.4", "opcode dbamp(xsig x)", kPure},
    {0x83, "5.9.4.5", "opcode ampdb(xsig x)", kPure},
    {0x84, "5.9.4.6", "opcode abs(xsig x)", kPure},
    {0x85, "5.9.4.8", "opcode exp(xsig x)", kPure},
    {0x86, "5.9.4.9", "opcode log(xsig x)", kPure},
    {0x87, "5.9.4.10", "opcode sqrt(xsig x)", kPure},
    {0x88, "5.9.4.11", "opcode sin(xsig x)", kPure},
    {0x89, "5.9.4.12", "opcode cos(xsig x)", kPure},
    {0x8A, "5.9.4.13", "opcode atan(xsig x)", kPure},
    {0x8B, "5.9.4.14", "opcode pow(xsig x, xsig y)", kPure},
    {0x8C, "5.9.4.15", "opcode log10(xsig x)", kPure},
    {0x8D, "5.9.4.16", "opcode asin(xsig x)", kPure},
    {0x8E, "5.9.4.17", "opcode acos(xsig x)", kPure},
    {0x8F, "5.9.4.19", "opcode floor(xsig x)", kPure},
    {0x90, "5.9.4.18", "opcode ceil(xsig x)", kPure},
    {0x91, "5.9.4.20", "opcode min(xsig x1 [, xsig ...])", kPure},
    {0x92, "5.9.4.21", "opcode max(xsig x1 [, xsig ...])", kPure},
    {0x93, "5.9.5.5", "opcode pchoct(xsig x)", kPure},
    {0x94, "5.9.5.4", "opcode octpch(xsig x)", kPure},
    {0x95, "5.9.5.6", "opcode cpspch(xsig x)"},
    {0x96, "5.9.5.7", "opcode pchcps(xsig x)"},
    {0x97, "5.9.5.8", "opcode cpsoct(xsig x)"},
    {0x98, "5.9.5.9", "opcode octcps(xsig x)"},
    {0x99, "5.9.5.11", "opcode pchmidi(xsig x)", kPure},
    {0x9A, "5.9.5.10", "opcode midipch(xsig x)", kPure},
    {0x9B, "5.9.5.13", "opcode octmidi(xsig x)", kPure},
    {0x9C, "5.9.5.12", "opcode midioct(xsig x)", kPure},
    {0x9D, "5.9.5.15", "opcode cpsmidi(xsig x)"},
    {0x9E, "5.9.5.14", "opcode midicps(xsig x)"},
    {0x9F, "5.9.4.7", "opcode sgn(xsig x)", kPure},
    {0xA0, "5.9.6.1", "opcode ftlen(table t)"},
    {0xA1, "5.9.6.2", "opcode ftloop(table t)"},
    {0xA2, "5.9.6.3", "opcode ftloopend(table t)"},
    {0xA3, "5.9.6.6", "kopcode ftsetloop(table t, ksig x)", kImpure, {"t"}},
    {0xA4, "5.9.6.7", "kopcode ftsetend(table t, ksig x)", kImpure, {"t"}},
    {0xA5, "5.9.6.5", "opcode ftbasecps(table t)"},
    {0xA6, "5.9.6.8", "kopcode ftsetbase(table t, ksig x)", kImpure, {"t"}},
    {0xA7, "5.9.6.10", "opcode tableread(table t, xsig index)"},
    {0xA8, "5.9.6.11", "opcode tablewrite(table t, xsig index, xsig val)", kImpure, {"t"}},
    {0xA9, "5.9.6.12", "aopcode oscil(table t, asig freq [, ivar loops])"},
    {0xAA, "5.9.6.13", "aopcode loscil(table t, asig freq [, ivar basefreq, ivar loopstart, ivar loopend])"},
    {0xAB, "5.9.6.14", "aopcode doscil(table t)"},
    {0xAC, "5.9.6.15", "kopcode koscil(table t, ksig freq [, ivar loops])"},
    {0xAD, "5.9.7.1", "kopcode kline(ivar x1, ivar dur1, ivar x2 [, ivar dur2, ivar x3, ivar ...])"},
    {0xAE, "5.9.7.2", "aopcode aline(ivar x1, ivar dur1, ivar x2 [, ivar dur2, ivar x3, ivar ...])"},
    {0xAF, "5.9.12.5", "specialop sblock(asig x, table t)", kImpure, {"t"}},
    {0xB0, "5.9.7.3", "kopcode kexpon(ivar x1, ivar dur1, ivar x2 [, ivar dur2, ivar x3, ivar ...])"},
    {0xB1, "5.9.7.4", "aopcode aexpon(ivar x1, ivar dur1, ivar x2 [, ivar dur2, ivar x3, ivar ...])"},
    {0xB2, "5.9.7.5", "kopcode kphasor(ksig cps)"},
    {0xB3, "5.9.7.6", "aopcode aphasor(asig cps)"},
    {0xB4, "5.9.7.7", "aopcode pluck(asig cps, ivar buflen, table init, ksig atten, ksig smoothrate)"},
    {0xB5, "5.9.7.8", "aopcode buzz(asig cps, ksig nharm, ksig lowharm, ksig rolloff)"},
    {0xB6, "5.9.7.9",
     "aopcode grain(table wave, table env, ksig density, ksig freq, ksig amp, ksig dur, ksig time, ksig "
     "phase)"},
    {0xB7, "5.9.8.2", "iopcode irand(ivar p)"},
    {0xB8, "5.9.8.3", "kopcode krand(ksig p)"},
    {0xB9, "5.9.8.4", "aopcode arand(asig p)"},
    {0xBA, "5.9.8.5", "iopcode ilinrand(ivar p1, ivar p2)"},
    {0xBB, "5.9.8.6", "kopcode klinrand(ksig p1, ksig p2)"},
    {0xBC, "5.9.8.7", "aopcode alinrand(asig p1, asig p2)"},
    {0xBD, "5.9.8.8", "iopcode iexprand(ivar p1)"},
    {0xBE, "5.9.8.9", "kopcode kexprand(ksig p1)"},
    {0xBF, "5.9.8.10", "aopcode aexprand(asig p1)"},
    {0xC0, "5.9.8.11", "kopcode kpoissonrand(ksig p1)"},
    {0xC1, "5.9.8.12", "aopcode apoissonrand(asig p1)"},
    {0xC2, "5.9.8.13", "iopcode igaussrand(ivar mean, ivar var)"},
    {0xC3, "5.9.8.14", "kopcode kgaussrand(ksig mean, ksig var)"},
    {0xC4, "5.9.8.15", "aopcode agaussrand(asig mean, asig var)"},
    {0xC5, "5.9.9.1", "kopcode port(ksig ctrl, ksig htime)"},
    {0xC6, "5.9.9.2", "aopcode hipass(asig input, ksig cut)"},
    {0xC7, "5.9.9.3", "aopcode lopass(asig input, ksig cut)"},
    {0xC8, "5.9.9.4", "aopcode bandpass(asig input, ksig cf, ksig bw)"},
    {0xC9, "5.9.9.5", "aopcode bandstop(asig input, ksig cf, ksig bw)"},
    {0xCA, "5.9.9.9", "aopcode fir(asig input, ksig b0 [, ksig b1, ksig b2, ksig ...])"},
    {0xCB, "5.9.9.10", "aopcode iir(asig input, ksig b0 [, ksig a1, ksig b1, ksig a2, ksig b2, ksig ...])"},
    {0xCC, "5.9.9.11", "aopcode firt(asig input, table t [, ksig order])"},
    {0xCD, "5.9.9.12", "aopcode iirt(asig input, table a, table b [, ksig order])"},
    {0xCE, "5.9.9.6", "aopcode biquad(asig input, ivar b0, ivar b1, ivar b2, ivar a1, ivar a2)"},
    {0xCF,
     "5.9.10.1",
     "specialop fft(asig input, table re, table im [, ivar len, ivar shift, ivar size, table win])",
     kImpure,
     {"re", "im"}},
    {0xD0, "5.9.10.2", "aopcode ifft(table re, table im [, ivar len, ivar shift, ivar size, table win])"},
    {0xD1, "5.9.11.1", "specialop rms(asig x [, ivar length])"},
    {0xD2, "5.9.11.2", "aopcode gain(asig x, ksig gain [, ivar length])"},
    {0xD3, "5.9.11.3", "aopcode balance(asig x, asig ref [, ivar length])"},
    {0xD4, "5.9.12.1", "specialop decimate(asig input)"},
    {0xD5, "5.9.12.2", "aopcode upsamp(ksig input [, table win])"},
    {0xD6, "5.9.12.3", "specialop downsamp(asig input [, table win])"},
    {0xD7, "5.9.12.4", "opcode samphold(xsig input, ksig gate)"},
    {0xD8, "5.9.13.1", "aopcode delay(asig x, ivar t)"},
    {0xD9, "5.9.13.2", "aopcode delay1(asig x)"},
    {0xDA, "5.9.13.3", "aopcode fracdelay(ksig method [, xsig p1, xsig p2])"},
    {0xDB, "5.9.9.8", "aopcode comb(asig input, ivar time, ivar gain)"},
    {0xDC, "5.9.9.7", "aopcode allpass(asig input, ivar time, ivar gain)"},
    {0xDD, "5.9.14.2", "aopcode chorus(asig x, ksig rate, ksig depth)"},
    {0xDE, "5.9.14.3", "aopcode flange(asig x, ksig rate, ksig depth)"},
    {0xDF, "5.9.14.1", "aopcode reverb(asig x, ivar f0 [, ivar r0, ivar f1, ivar r1, ivar ...])"},
    {0xE0, "5.9.11.4",
     "aopcode compressor(asig x, asig comp, ksig nfloor, ksig thresh, ksig loknee, ksig hiknee, ksig ratio, "
     "ksig att, ksig rel, ivar look)"},
    {0xE1, "5.9.5.2", "opcode gettune([xsig dummy])"},
    {0xE2, "5.9.5.3", "kopcode settune(ksig x)"},
    {0xE3, "5.9.6.4", "opcode ftsr(table t)"},
    {0xE4, "5.9.6.9", "kopcode ftsetsr(table t, ksig x)", kImpure, {"t"}},
    {0xE5, "5.9.15.1", "opcode gettempo([xsig dummy])"},
    {0xE6, "5.9.15.2", "kopcode settempo(ksig x)"},
    {0xE7, "5.9.14.4", "kopcode fx_speedc(ivar factor)"},
    {0xE8, "5.9.14.5", "iopcode speedt(table in, table out, ivar factor)", kImpure, {"out"}},
    {{}, "1998 draft", "aopcode fof(asig f0, asig formant, table wave, table amp, ksig dur)"},
    {{}, "1998 draft", "aopcode compress(asig x, table t)"},
    {{}, "1998 draft", "aopcode pcompress(asig x, table t [, ivar length])"},
});

/// Takes the next word off the front of `text`. It is empty at the end.
std::string_view takeWord(std::string_view& text) {
  constexpr std::string_view kSeparators = " ,()[]";
  text.remove_prefix(std::min(text.find_first_not_of(kSeparators), text.size()));
  const std::string_view word = text.substr(0, text.find_first_of(kSeparators));
  text.remove_prefix(word.size());
  return word;
}

std::optional<Rate> rateOf(std::string_view keyword) {
  if (keyword == "ivar" || keyword == "iopcode") return Rate::Init;
  if (keyword == "ksig" || keyword == "kopcode" || keyword == "specialop") return Rate::Control;
  if (keyword == "asig" || keyword == "aopcode") return Rate::Audio;
  return std::nullopt;
}

Signature signatureOf(const Row& row) {
  Signature signature;
  signature.prototype = row.prototype;
  signature.clause = row.clause;
  signature.token = row.token;
  signature.isPure = row.isPure;

  std::string_view rest = row.prototype;
  const std::string_view kind = takeWord(rest);
  signature.rate = rateOf(kind);
  signature.isSpecial = kind == "specialop";
  signature.name = takeWord(rest);
  for (std::string_view type = takeWord(rest); !type.empty(); type = takeWord(rest)) {
    const std::string_view name = takeWord(rest);
    const bool isWritten = std::ranges::count(row.writtenTables, name) > 0;
    signature.parameters.push_back({name, type == "table", isWritten, rateOf(type)});
    signature.isVariadic = name == "...";
    const bool isOptional = row.prototype.find('[') < row.prototype.size() - rest.size();
    if (!isOptional) ++signature.required;
  }
  return signature;
}

}  // namespace

std::span<const Signature> signatures() {
  static const std::vector<Signature> kSignatures = [] {
    std::vector<Signature> all(kRows.size());
    std::ranges::transform(kRows, all.begin(), signatureOf);
    return all;
  }();
  return kSignatures;
}

const Signature* findSignature(std::string_view name) {
  const std::span<const Signature> all = signatures();
  const auto found = std::ranges::find(all, name, &Signature::name);
  return found == all.end() ? nullptr : &*found;
}

}  // namespace saol::library
