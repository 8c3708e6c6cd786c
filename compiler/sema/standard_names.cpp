#include "compiler/sema/standard_names.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace saol::sema {
namespace {

using enum StandardName;

constexpr auto kStandardVariables = std::to_array<StandardVariable>({
    {"s_rate", KnownName::SampleRate},
    {"k_rate", KnownName::ControlRate},
    {"inchan", KnownName::InputWidth},
    {"outchan", KnownName::OutputWidth},
    {"time", Time},
    {"dur", Dur},
    {"channel", Channel},
    {"preset", Preset},
    {"inGroup", InGroup, Rate::Init, true, 0},
    {"input", Input, Rate::Audio, true, 0},
    {"itime", Itime, Rate::Control},
    {"released", Released, Rate::Control},
    {"cpuload", CpuLoad, Rate::Control},
    {"tempo", Tempo, Rate::Control},
    {"MIDIctrl", MidiCtrl, Rate::Control, true, 128, true},
    {"MIDItouch", MidiTouch, Rate::Control},
    {"MIDIbend", MidiBend, Rate::Control},
    {"position", Position, Rate::Control, true, 3},
    {"direction", Direction, Rate::Control, true, 3},
    {"listenerPosition", ListenerPosition, Rate::Control, true, 3},
    {"listenerDirection", ListenerDirection, Rate::Control, true, 3},
    {"minFront", MinFront, Rate::Control},
    {"maxFront", MaxFront, Rate::Control},
    {"minBack", MinBack, Rate::Control},
    {"maxBack", MaxBack, Rate::Control},
    {"params", Params, Rate::Control, true, 128, true},
});

/// What the name is reserved for, or empty. Words that only the 1998 draft has are not reserved.
std::string_view ownerOf(std::string_view text, bool mayBeStandardName) {
  if (const library::Signature* core = library::findSignature(text); core && core->token)
    return "a core opcode";
  if (generatorNamed(text)) return "a table generator";
  if (text.starts_with("_sym_")) return "reserved for decoders";
  return !mayBeStandardName && text != "tempo" && findStandardVariable(text) ? "a standard name" : "";
}

}  // namespace

std::span<const StandardVariable> standardVariables() { return kStandardVariables; }

const StandardVariable* findStandardVariable(std::string_view text) {
  const auto* found = std::ranges::find(kStandardVariables, text, &StandardVariable::text);
  return found == kStandardVariables.end() ? nullptr : found;
}

void checkNameIsFree(const syntax::Name& name, std::string_view what, bool mayBeStandardName,
                     Diagnostics& diagnostics) {
  if (const std::string_view owner = ownerOf(name.text, mayBeStandardName); !owner.empty())
    diagnostics.error(name.range,
                      fmt::format("'{}' is {} and cannot name {} [5.8.2.2]", name.text, owner, what));
}

}  // namespace saol::sema
