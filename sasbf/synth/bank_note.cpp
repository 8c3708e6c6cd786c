#include "sasbf/synth/bank_note.h"

#include <algorithm>
#include <new>
#include <type_traits>

#include "sasbf/voice/voice.h"

namespace saol::sasbf {
namespace {

NoteInputs inputsOf(const NoteRequest& request, const Channel& channel) {
  const uint8_t key = std::min(request.key, midi::kMaxData);
  return {&channel, key, key, std::min(request.velocity, midi::kMaxData)};
}

}  // namespace

/// It follows the note in its storage, and the voices follow it.
struct BankNote::State {
  std::span<Voice> voices;
  bool hasPreset = false;
  size_t nextFrame = kBlockFrames;
  Buses buses{};

  /// False once no voice is left.
  bool renderBlock() {
    std::array<Voice*, kMaxVoicesPerNote> playing;
    size_t count = 0;
    for (Voice& voice : voices) {
      if (!voice.finished()) playing[count++] = &voice;
    }
    if (count == 0) return false;
    for (auto& bus : buses) std::fill_n(bus.begin(), kBlockFrames, 0.0F);
    Voice::mix({playing.data(), count}, kBusCount, buses);
    nextFrame = 0;
    return true;
  }
};

PresetAddress sasbfAddress(int preset, int bank) noexcept {
  constexpr int kDrumKits = 129;
  const auto number = static_cast<uint16_t>(bank == kDrumKits ? 0 : std::clamp(bank, 1, 0x10000) - 1);
  return {bank == kDrumKits || number == kGeneralMidiDrums, number, 0,
          static_cast<uint8_t>(preset & midi::kMaxData)};
}

size_t BankNote::bytesNeeded(const Bank& bank, const NoteRequest& request, const Channel& channel) noexcept {
  const Layers layers(choosePreset(bank, request.address), inputsOf(request, channel));
  return sizeof(BankNote) + sizeof(State) + layers.all().size() * sizeof(Voice);
}

BankNote* BankNote::start(void* storage, const Bank& bank, const NoteRequest& request, Channel& channel,
                          uint32_t sampleRate) noexcept {
  static_assert(alignof(State) == kAlignment && alignof(Voice) == kAlignment &&
                sizeof(BankNote) == kAlignment);
  static_assert(std::is_trivially_destructible_v<Voice> && kChannels == kBusCount);
  const NoteInputs inputs = inputsOf(request, channel);
  const NoteStart start{choosePreset(bank, request.address),
                        &channel,
                        inputs.key,
                        inputs.velocity,
                        sampleRate,
                        channel.countNote()};
  const Layers layers(start.choice, inputs);

  auto* note = new (storage) BankNote;
  note->state_ = new (note + 1) State{.hasPreset = start.choice.preset != nullptr};
  auto* voices = reinterpret_cast<Voice*>(note->state_ + 1);
  size_t count = 0;
  for (const Layer& layer : layers.all()) new (voices + count++) Voice(start, layer);
  note->state_->voices = {voices, count};
  return note;
}

bool BankNote::hasPreset() const noexcept { return state_->hasPreset; }

void BankNote::release() noexcept {
  for (Voice& voice : state_->voices) voice.release();
}

void BankNote::render(float* out, size_t frames) noexcept {
  State& state = *state_;
  while (frames > 0 && (state.nextFrame < kBlockFrames || state.renderBlock())) {
    const size_t count = std::min(frames, kBlockFrames - state.nextFrame);
    for (size_t frame = 0; frame < count; ++frame) {
      for (size_t bus = 0; bus < kChannels; ++bus)
        out[frame * kChannels + bus] = state.buses[bus][state.nextFrame + frame];
    }
    state.nextFrame += count;
    out += count * kChannels;
    frames -= count;
  }
  std::fill_n(out, frames * kChannels, 0.0F);
}

bool BankNote::finished() const noexcept {
  if (std::ranges::any_of(state_->voices, &Voice::audible)) return false;
  const auto isSilentFromHere = [&](const auto& bus) {
    return std::all_of(bus.begin() + state_->nextFrame, bus.begin() + kBlockFrames,
                       [](float x) { return x == 0; });
  };
  return std::ranges::all_of(state_->buses, isSilentFromHere);
}

}  // namespace saol::sasbf
