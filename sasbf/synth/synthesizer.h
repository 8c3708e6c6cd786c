#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "formats/midi/messages.h"
#include "sasbf/bank/bank.h"
#include "support/byte_reader.h"

namespace saol::sasbf {

struct SynthesizerOptions {
  uint32_t sampleRate = 44100;
  bool effects = true;  ///< Reverb and chorus.
  uint32_t voiceLimit = 512;
};

/// A preset that a note asked for and the bank lacks.
struct MissingPreset {
  PresetAddress wanted;
  std::optional<PresetAddress> substitute;
};

/// The text of a warning.
std::string describe(const MissingPreset& missing);

/// A General MIDI synthesizer of 16 channels (object types 1 and 2). One thread uses it at a time, and only
/// the constructor and destructor allocate. A message acts at the frame that `render` gives next, and how the
/// frames between messages are divided among calls makes no difference to the samples.
class Synthesizer {
 public:
  /// Leaves room for a full arrangement below full scale.
  static constexpr float kOutputGain = 0.25F;

  Synthesizer(std::shared_ptr<const Bank> bank, const SynthesizerOptions& options);
  ~Synthesizer();

  /// A channel message.
  void send(midi::Message message) noexcept;
  /// A system exclusive message, with or without its 0xF0 and 0xF7.
  void sendExclusive(Bytes message) noexcept;
  /// Releases every note, whatever the pedals say: the end of a song.
  void releaseAll() noexcept;

  /// Writes the next `frames` interleaved stereo frames. They are finite, but not clipped.
  void render(float* out, size_t frames) noexcept;

  /// Whether no voice is left and the effects have died away.
  bool silent() const noexcept;
  uint32_t voiceCount() const noexcept;
  /// How many voices have been cut short at the voice limit.
  uint64_t stolenVoices() const noexcept;
  /// The next preset found missing. Each is given once.
  std::optional<MissingPreset> takeMissingPreset() noexcept;

 private:
  class Engine;
  std::unique_ptr<Engine> engine_;
};

}  // namespace saol::sasbf
