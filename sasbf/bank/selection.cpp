#include "sasbf/bank/selection.h"

#include <algorithm>
#include <cmath>

namespace saol::sasbf {
namespace {

const Preset* findExactly(const Collection& collection, PresetAddress address) {
  const auto found = std::ranges::lower_bound(collection.presets, address, {}, &Preset::address);
  return found != collection.presets.end() && found->address == address ? &*found : nullptr;
}

uint16_t generalMidiBank(PresetAddress address) {
  return address.drums ? kGeneralMidiDrums : kGeneralMidiMelodic;
}

/// The General MIDI sounds have two bank numbers. Each file is asked for both before the next is asked for
/// either, so that a song's own bank wins over the one beneath it.
PresetChoice find(const Bank& bank, PresetAddress address) {
  PresetAddress alias = address;
  if (address.variation == 0 && address.bank == 0) alias.bank = generalMidiBank(address);
  if (address.variation == 0 && address.bank == generalMidiBank(address)) alias.bank = 0;
  for (const auto& collection : bank.collections) {
    for (const PresetAddress& candidate : {address, alias}) {
      if (const Preset* preset = findExactly(*collection, candidate)) return {collection.get(), preset};
    }
  }
  return {};
}

int shiftedKey(const Zone& zone, const NoteInputs& note) {
  float cents = zone.parameters[Parameter::KeyShift];
  for (const Modulator& modulator : zone.modulators) {
    if (modulator.destination == Parameter::KeyShift) cents += modulator.value(note);
  }
  return std::clamp(note.key + static_cast<int>(std::lround(cents / 100)), 0, 127);
}

}  // namespace

PresetChoice choosePreset(const Bank& bank, PresetAddress wanted, bool variationIsBank) noexcept {
  const auto [drums, number, variation, program] = wanted;
  PresetChoice choice = find(bank, wanted);
  if (!choice.preset && (number == kGeneralMidiMelodic || (variationIsBank && number == 0)))
    choice = find(bank, {drums, variation, 0, program});
  if (!choice.preset) choice = find(bank, {drums, number, 0, program});
  if (choice.preset) return choice;

  choice = find(bank, {drums, 0, 0, program});
  choice.isSubstitute = !drums;  // The bank numbers of kits only tell GS, XG and General MIDI 2 apart.
  if (choice.preset || !drums) return choice;

  choice = find(bank, {drums, number, 0, 0});
  if (!choice.preset) choice = find(bank, {drums, 0, 0, 0});
  choice.isSubstitute = true;
  return choice;
}

Layers::Layers(const PresetChoice& choice, const NoteInputs& note) noexcept {
  if (!choice.preset || note.velocity == 0) return;
  const Collection& collection = *choice.collection;
  for (const Zone& presetZone : choice.preset->zones) {
    if (!presetZone.keys.holds(note.key) || !presetZone.velocities.holds(note.velocity)) continue;
    for (const Zone& zone : collection.instruments[presetZone.target].zones) {
      if (!zone.velocities.holds(note.velocity)) continue;
      const int key = collection.dialect->shiftsKeys ? shiftedKey(zone, note) : note.key;
      if (!zone.keys.holds(key)) continue;
      layers_[count_++] = {&presetZone, &zone, static_cast<uint8_t>(key)};
      if (count_ == layers_.size()) return;
    }
  }
}

}  // namespace saol::sasbf
