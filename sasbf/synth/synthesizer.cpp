#include "sasbf/synth/synthesizer.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "sasbf/synth/effects.h"
#include "sasbf/synth/parts.h"
#include "sasbf/synth/voice_pool.h"
#include "sasbf/voice/units.h"

namespace saol::sasbf {
namespace {

constexpr size_t kMaxMissingPresets = 64;

std::string nameOf(const PresetAddress& address) {
  if (address.drums) return fmt::format("drum kit {}", address.program);
  const std::string variation = address.variation == 0 ? "" : fmt::format(":{}", address.variation);
  return fmt::format("program {} of bank {}{}", address.program, address.bank, variation);
}

/// From 20 ms to 5 s.
float portamentoSeconds(uint8_t time) { return 0.02F * powerOfTwo(static_cast<float>(time) / 16); }

struct Effects {
  explicit Effects(uint32_t sampleRate) : reverb(sampleRate), chorus(sampleRate) {}

  Reverb reverb;
  Chorus chorus;
};

}  // namespace

class Synthesizer::Engine {
 public:
  Engine(std::shared_ptr<const Bank> bank, const SynthesizerOptions& options)
      : bank_(std::move(bank)), sampleRate_(options.sampleRate), voices_(options.voiceLimit) {
    if (options.effects) effects_.emplace(options.sampleRate);
    missing_.reserve(kMaxMissingPresets);
  }

  const VoicePool& voices() const { return voices_; }

  void send(midi::Message message) {
    const auto [status, data1, data2] = message;
    const auto index = static_cast<uint8_t>(message.channel());
    Part& part = parts_[index];
    const bool hadSostenuto = part.channel.isDown(kSostenuto);
    part.channel.receive(message);
    switch (message.command()) {
      case midi::Command::NoteOff: liftKeys(index, data1); break;
      case midi::Command::NoteOn: startNote(index, data1, data2); break;
      case midi::Command::ProgramChange: parts_.changeProgram(part, data1); break;
      case midi::Command::ControlChange:
        if (part.channel.isDown(kSostenuto) != hadSostenuto) moveSostenuto(index, !hadSostenuto);
        obeyController(index, data1, data2);
        break;
      default: break;
    }
  }

  void sendExclusive(Bytes message) {
    if (!parts_.receiveExclusive(message)) return;
    for (KeyedVoice* keyed : voices_.playing()) keyed->voice.cut();
  }

  void render(float* out, size_t frames) {
    while (frames > 0) {
      voices_.mix(effects_ ? kBusCount : kReverbBus, buses_);
      const size_t count = std::min(frames, kBlockFrames - nextFrame_);
      for (size_t frame = 0; frame < count; ++frame) {
        out[2 * frame] = kOutputGain * buses_[kLeftBus][nextFrame_ + frame];
        out[2 * frame + 1] = kOutputGain * buses_[kRightBus][nextFrame_ + frame];
      }
      out += 2 * count;
      frames -= count;
      nextFrame_ += count;
      if (nextFrame_ == kBlockFrames) advanceBlock();
    }
  }

  bool silent() const {
    if (effects_ && !(effects_->reverb.isIdle() && effects_->chorus.isIdle())) return false;
    return std::ranges::none_of(voices_.playing(), &Voice::audible, &KeyedVoice::voice) &&
           std::ranges::all_of(buses_, [](const auto& bus) { return bus == Buses::value_type{}; });
  }

  std::optional<MissingPreset> takeMissingPreset() {
    return missingTaken_ < missing_.size() ? std::optional(missing_[missingTaken_++]) : std::nullopt;
  }

 private:
  template <class Action>
  void forVoicesOf(uint8_t part, const Action& action) {
    for (KeyedVoice* keyed : voices_.playing()) {
      if (keyed->part == part) action(*keyed);
    }
  }

  void startNote(uint8_t index, uint8_t key, uint8_t velocity) {
    Part& part = parts_[index];
    liftKeys(index, part.mono ? std::nullopt : std::optional(key));
    NoteStart note{choosePreset(*bank_, part.address, parts_.isXg()),
                   &part.channel,
                   key,
                   velocity,
                   sampleRate_,
                   part.channel.countNote(),
                   static_cast<uint32_t>(nextFrame_)};
    if (!note.choice.preset || note.choice.isSubstitute) noteMissing(part.address, note.choice.preset);
    planGlide(part, note);

    const Layers layers(note.choice, note.inputs());
    forVoicesOf(index, [&](KeyedVoice& earlier) {
      const Zone* zone = &earlier.voice.zone();
      if (earlier.key == key && zone->selfExclusive &&
          std::ranges::count(layers.all(), zone, &Layer::zone) > 0) {
        earlier.voice.shutDown();
      }
    });
    for (const Layer& layer : layers.all()) voices_.start(note, layer, index);
  }

  static void planGlide(Part& part, NoteStart& note) {
    std::optional<uint8_t> from = std::exchange(part.glideFrom, std::nullopt);
    if (!from && part.channel.isDown(kPortamento)) from = part.lastKey;
    part.lastKey = note.key;
    if (!from || part.address.drums) return;
    note.glideCents = static_cast<float>(100 * (*from - note.key));
    note.glideSeconds = portamentoSeconds(part.channel.controller(kPortamentoTime));
  }

  void noteMissing(PresetAddress wanted, const Preset* substitute) {
    if (missing_.size() == kMaxMissingPresets ||
        std::ranges::count(missing_, wanted, &MissingPreset::wanted) > 0) {
      return;
    }
    missing_.push_back({wanted, substitute ? std::optional(substitute->address) : std::nullopt});
  }

  /// Lifts one key, or all.
  void liftKeys(uint8_t index, std::optional<uint8_t> key) {
    forVoicesOf(index, [&](KeyedVoice& keyed) { keyed.keyDown &= key && keyed.key != *key; });
    releaseUnheld(index);
  }

  void releaseUnheld(uint8_t index) {
    if (parts_[index].channel.isDown(kSustain)) return;
    forVoicesOf(index, [](KeyedVoice& keyed) {
      if (!keyed.keyDown && !keyed.sostenuto) keyed.voice.release();
    });
  }

  void moveSostenuto(uint8_t index, bool down) {
    forVoicesOf(index, [&](KeyedVoice& keyed) { keyed.sostenuto = down && keyed.keyDown; });
  }

  void obeyController(uint8_t index, uint8_t number, uint8_t value) {
    Part& part = parts_[index];
    switch (number) {
      case kBankSelect: parts_.noteBankSelect(part); break;
      case kPortamentoControl: part.glideFrom = value; break;
      case kSustain:
      case kSostenuto:
      case kResetControllers: releaseUnheld(index); break;
      case kAllSoundOff: forVoicesOf(index, [](KeyedVoice& keyed) { keyed.voice.cut(); }); break;
      case kMonoOn:
      case kPolyOn: part.mono = number == kMonoOn; [[fallthrough]];
      case kAllNotesOff:
      case kOmniOff:
      case kOmniOn: liftKeys(index, std::nullopt); break;
      default: break;
    }
  }

  /// Moves the second block of the buses to the front. The effects take the first block's sends and add to
  /// the second.
  void advanceBlock() {
    if (effects_) {
      float* left = &buses_[kLeftBus][kBlockFrames];
      float* right = &buses_[kRightBus][kBlockFrames];
      effects_->reverb.process(buses_[kReverbBus].data(), left, right);
      effects_->chorus.process(buses_[kChorusBus].data(), left, right);
    }
    for (auto& bus : buses_) {
      std::copy_n(&bus[kBlockFrames], kBlockFrames, bus.data());
      std::fill_n(&bus[kBlockFrames], kBlockFrames, 0.0F);
    }
    nextFrame_ = 0;
    voices_.beginBlock();
  }

  alignas(64) Buses buses_{};
  size_t nextFrame_ = 0;
  std::shared_ptr<const Bank> bank_;
  uint32_t sampleRate_;
  Parts parts_;
  VoicePool voices_;
  std::optional<Effects> effects_;
  std::vector<MissingPreset> missing_;
  size_t missingTaken_ = 0;
};

std::string describe(const MissingPreset& missing) {
  return fmt::format("the bank has no {}; {}", nameOf(missing.wanted),
                     missing.substitute ? "playing " + nameOf(*missing.substitute) : "its notes are silent");
}

Synthesizer::Synthesizer(std::shared_ptr<const Bank> bank, const SynthesizerOptions& options)
    : engine_(std::make_unique<Engine>(std::move(bank), options)) {}

Synthesizer::~Synthesizer() = default;

void Synthesizer::send(midi::Message message) noexcept {
  engine_->send(
      {message.status, std::min(message.data1, midi::kMaxData), std::min(message.data2, midi::kMaxData)});
}

void Synthesizer::sendExclusive(Bytes message) noexcept {
  if (!message.empty() && message.front() == midi::kSystemExclusive) message = message.subspan(1);
  if (!message.empty() && message.back() == midi::kEndOfExclusive)
    message = message.first(message.size() - 1);
  engine_->sendExclusive(message);
}

void Synthesizer::releaseAll() noexcept {
  for (KeyedVoice* keyed : engine_->voices().playing()) keyed->voice.release();
}

void Synthesizer::render(float* out, size_t frames) noexcept { engine_->render(out, frames); }

bool Synthesizer::silent() const noexcept { return engine_->silent(); }

uint32_t Synthesizer::voiceCount() const noexcept {
  return static_cast<uint32_t>(engine_->voices().playing().size());
}

uint64_t Synthesizer::stolenVoices() const noexcept { return engine_->voices().stolenCount(); }

std::optional<MissingPreset> Synthesizer::takeMissingPreset() noexcept {
  return engine_->takeMissingPreset();
}

}  // namespace saol::sasbf
