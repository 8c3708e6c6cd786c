#include "scheduler/events/playable.h"

#include <algorithm>
#include <map>

#include "formats/midi/channel_state.h"

namespace saol {
namespace {

/// The messages of one MIDI channel, without their order.
struct ChannelSummary {
  bool hasNotes = false;
  std::set<uint8_t> banks{0};
  std::set<uint8_t> programs;

  void add(midi::Message message) {
    const midi::Command command = message.command();
    if (command == midi::Command::NoteOn) hasNotes = true;
    if (command == midi::Command::ProgramChange) programs.insert(message.data1);
    if (command == midi::Command::ControlChange && message.data1 == midi::kBankSelect)
      banks.insert(message.data2);
  }
};

}  // namespace

std::set<std::string> playableInstruments(std::span<const Score> scores, const OrchestraNames& names) {
  const scheduler::OrchestraIndex index(names);
  std::set<std::string> playable;
  const auto add = [&](uint32_t instrument) { playable.insert(names.instruments[instrument].name); };

  std::map<uint32_t, ChannelSummary> channels;
  for (const Score& score : scores) {
    for (const ScoreEvent& event : score.events) {
      if (const auto* note = std::get_if<NoteEvent>(&event.body)) {
        if (const auto instrument = index.instruments().find(note->instrument)) add(*instrument);
      } else if (const auto* message = std::get_if<MidiEvent>(&event.body)) {
        channels[extendedChannelOf(*message)].add(messageOf(*message));
      }
    }
  }
  // A note may come before every program change, or after any, and that one after any bank select.
  for (const auto& [number, channel] : channels) {
    if (!channel.hasNotes) continue;
    std::ranges::for_each(index.initiallyOn(number), add);
    for (const uint8_t bank : channel.banks) {
      for (const uint8_t program : channel.programs)
        std::ranges::for_each(index.withPreset(midi::presetNumber(bank, program)), add);
    }
  }
  return playable;
}

}  // namespace saol
