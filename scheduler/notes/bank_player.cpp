#include "scheduler/notes/bank_player.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <new>

#include "formats/midi/messages.h"

namespace saol::scheduler {
namespace {

/// NaN gives 0.
int roundedWithin(float value, int highest) {
  return value > 0 ? static_cast<int>(std::lround(std::min(value, static_cast<float>(highest)))) : 0;
}

uint8_t dataByte(float value) { return static_cast<uint8_t>(roundedWithin(value, midi::kMaxData)); }

bool isOnChannel(const Note& note) { return note.inherited.key != InheritedContext::kNoKey; }

uint32_t defaultPresetOf(const Note& note) {
  if (note.source == NoteSource::Midi) return static_cast<uint32_t>(note.inherited.preset);
  const std::vector<uint32_t>& presets = note.pool->instrument().presets;
  return presets.empty() ? 0 : std::ranges::min(presets);
}

}  // namespace

struct BankPlayer::Voice {
  sasbf::BankNote* note;
  float* frames;
};

BankPlayer::BankPlayer(std::shared_ptr<const sasbf::Bank> bank, Runtime& runtime, NoteList& notes,
                       ReportLog& reports)
    : bank_(std::move(bank)),
      runtime_(runtime),
      notes_(notes),
      reports_(reports),
      period_(runtime.module().controlPeriod()),
      silence_(period_ * sasbf::BankNote::kChannels),
      outOfMemory_(
          makeDiagnostic(Severity::Error, "a note of 'sasbf' is silent: the memory limit is reached")) {
  missingPreset_.severity = Severity::Warning;
  missingPreset_.describe = [this] {
    return RunTimeReport{.text =
                             fmt::format("the sample bank has no preset {} in bank {}: its notes are silent",
                                         missingProgram_, missingBank_)};
  };
}

BankPlayer::Voice* BankPlayer::start(const ServiceCall& call, Note& note) {
  constexpr int kMaxBank = 1 << 15;
  const auto given = [&](uint32_t index, uint32_t standard, int highest) {
    const float value = call.arguments[index].number;
    return std::isnan(value) ? static_cast<int>(standard) : roundedWithin(value, highest);
  };
  const int program = given(2, defaultPresetOf(note) % midi::kProgramsPerBank, midi::kProgramsPerBank - 1);
  const int bank = given(3, defaultPresetOf(note) / midi::kProgramsPerBank + 1, kMaxBank);
  const sasbf::NoteRequest request{dataByte(call.arguments[0].number), dataByte(call.arguments[1].number),
                                   sasbf::sasbfAddress(program, bank)};
  if (!bank_) return nullptr;
  sasbf::Channel& channel = isOnChannel(note) ? *note.inherited.channel->bankChannel : noChannel_;

  MemoryPool& memory = runtime_.memory();
  void* storage = memory.allocate(sasbf::BankNote::bytesNeeded(*bank_, request, channel), &note.memory);
  auto* voice =
      static_cast<Voice*>(memory.allocate(sizeof(Voice) + silence_.size() * sizeof(float), &note.memory));
  if (!storage || !voice) {
    reports_.raise(outOfMemory_, field(note, NoteField::Time));
    return nullptr;
  }
  new (voice) Voice{sasbf::BankNote::start(storage, *bank_, request, channel, runtime_.module().sampleRate),
                    reinterpret_cast<float*>(voice + 1)};

  if (!voice->note->hasPreset() && !missingPreset_.raised) {
    missingProgram_ = program;
    missingBank_ = bank;
    reports_.raise(missingPreset_, field(note, NoteField::Time));
  }
  return voice;
}

const float* BankPlayer::render(Voice* voice, Note& note) {
  if (!voice) return silence_.data();
  if (note.released) voice->note->release();
  voice->note->render(voice->frames, period_);
  // Keep the note alive while the voice rings, but by only one period however many voices it has.
  if (note.released && !voice->note->finished() && note.extensionSinceRelease < 1) notes_.extend(note, 1);
  return voice->frames;
}

void BankPlayer::setController(const Note& note, uint32_t number, float value) {
  const auto controller = static_cast<uint8_t>(number);
  if (const auto& channel = note.inherited.channel->bankChannel)
    channel->setController(controller, dataByte(value));
  if (!isOnChannel(note)) noChannel_.setController(controller, dataByte(value));
}

}  // namespace saol::scheduler
