#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sasbf/voice/voice.h"

namespace saol::sasbf {

/// A voice of the General MIDI synthesizer, and what holds it.
struct KeyedVoice {
  Voice voice;
  uint8_t part = 0;
  uint8_t key = 0;
  bool keyDown = true;
  bool sostenuto = false;
};

/// The voices that are playing, oldest first. Only the constructor allocates.
class VoicePool {
 public:
  explicit VoicePool(size_t limit);

  /// At the limit, the voice that will be missed least fades out.
  void start(const NoteStart& note, const Layer& layer, uint8_t part);

  std::span<KeyedVoice* const> playing() const { return playing_; }
  uint64_t stolenCount() const { return stolen_; }

  /// Marks every voice as not yet mixed.
  void beginBlock() { mixed_ = 0; }
  /// Mixes one block of each voice that has not been mixed since `beginBlock`, and frees the voices that have
  /// finished.
  void mix(size_t busCount, Buses& buses);

 private:
  void makeRoom();
  void dropFinished();
  void drop(size_t index);

  size_t limit_;
  std::vector<KeyedVoice> slots_;  ///< Twice the limit, for the stolen voices to fade in. It never moves.
  std::vector<KeyedVoice*> free_;
  std::vector<KeyedVoice*> playing_;
  std::vector<Voice*> due_;
  size_t mixed_ = 0;  ///< How many of `playing_` have given the present block.
  uint64_t stolen_ = 0;
};

}  // namespace saol::sasbf
