#pragma once

// From a bank number, a program, a key and a velocity to the zones that sound.

#include <array>
#include <span>

#include "sasbf/bank/collection.h"

namespace saol::sasbf {

struct PresetChoice {
  const Collection* collection = nullptr;
  const Preset* preset = nullptr;  ///< Null where the bank has nothing that will do.
  bool isSubstitute = false;       ///< It is another sound than the one asked for.
};

/// Finds a preset or the nearest to it. In General MIDI 2's melodic bank, and with `variationIsBank` (after
/// an XG reset) in bank 0, controller 32 also picks among the banks of a SoundFont.
PresetChoice choosePreset(const Bank& bank, PresetAddress wanted, bool variationIsBank = false) noexcept;

/// What one voice plays.
struct Layer {
  const Zone* presetZone;
  const Zone* zone;
  uint8_t key;
};

/// The layers of one note.
class Layers {
 public:
  Layers(const PresetChoice& choice, const NoteInputs& note) noexcept;

  std::span<const Layer> all() const { return {layers_.data(), count_}; }

 private:
  std::array<Layer, kMaxVoicesPerNote> layers_;
  size_t count_ = 0;
};

}  // namespace saol::sasbf
