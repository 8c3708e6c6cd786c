#pragma once

#include <cstddef>
#include <cstdint>

#include "sasbf/bank/bank.h"
#include "sasbf/bank/channel.h"

namespace saol::sasbf {

struct NoteRequest {
  uint8_t key = 60;        ///< Above 127 counts as 127.
  uint8_t velocity = 100;  ///< Likewise. 0 is silent.
  PresetAddress address;
};

/// The address that `sasbf()` means by a preset and a bank, which counts from 1; 129 is the drum kits.
PresetAddress sasbfAddress(int preset, int bank) noexcept;

/// One note of a `sasbf()` expression (5.8.6.7.15), with all its layers. It lives in the caller's memory and
/// needs no destructor. Nothing here allocates or locks. The pedals are the caller's business.
class BankNote {
 public:
  /// Left, right, reverb send and chorus send.
  static constexpr size_t kChannels = 4;
  static constexpr size_t kAlignment = alignof(double);

  /// The size of the storage that `start` needs while `channel` stays as it is.
  static size_t bytesNeeded(const Bank& bank, const NoteRequest& request, const Channel& channel) noexcept;

  /// `bank` and `channel` must outlive the note. Notes on no channel can share one that gets no messages.
  static BankNote* start(void* storage, const Bank& bank, const NoteRequest& request, Channel& channel,
                         uint32_t sampleRate) noexcept;

  /// False where the bank has neither the preset nor a substitute; the note is then silent.
  bool hasPreset() const noexcept;

  /// Starts the release. Later calls do nothing.
  void release() noexcept;

  /// Writes the next `frames` frames of kChannels interleaved channels.
  void render(float* out, size_t frames) noexcept;

  /// Whether all that follows is silence.
  bool finished() const noexcept;

 private:
  struct State;

  BankNote() = default;
  State* state_ = nullptr;
};

}  // namespace saol::sasbf
