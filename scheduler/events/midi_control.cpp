#include "scheduler/events/midi_control.h"

#include <algorithm>
#include <array>

namespace saol::scheduler {
namespace {

template <class Visitor>
void forEachNote(MidiChannel& channel, Visitor visit) {
  for (Note& note : channel.keyed) visit(note);
  for (Note& note : channel.others) visit(note);
}

void setTouch(Note& note, float touch) { field(note, NoteField::Touch) = note.inherited.touch = touch; }

}  // namespace

MidiChannels::MidiChannels(const OrchestraIndex& index, std::span<const Score> scores, bool hasDevice,
                           bool usesBank)
    : index_(index), usesBank_(usesBank) {
  bool streamed = false;
  std::optional<uint32_t> firstOfFiles;
  for (const Score& score : scores) {
    for (const ScoreEvent& event : score.events) {
      const auto* midi = std::get_if<MidiEvent>(&event.body);
      if (!midi || midi->source == MidiSource::Device) continue;
      const uint32_t number = extendedChannelOf(*midi);
      firstDeviceChannel_ = std::max(firstDeviceChannel_, (midi->track + 1) * midi::kChannelCount);
      streamed |= midi->source == MidiSource::Stream;
      if (messageOf(*midi).isChannelMessage() && messageOf(*midi).channel() == 0) {
        firstOfFiles = std::min(firstOfFiles.value_or(number), number);
      }
    }
  }
  master_ = &numbered(hasDevice ? firstDeviceChannel_ : streamed ? 0 : firstOfFiles.value_or(0));

  // Made now, so that a host can send on these channels from its audio thread without allocating.
  for (uint32_t channel = 0; channel < midi::kChannelCount; ++channel) {
    numbered(channel);
    numbered(firstDeviceChannel_ + channel);
  }
}

MidiChannel& MidiChannels::of(const MidiEvent& event) {
  const std::scoped_lock lock(mutex_);
  return numbered(extendedChannelOf(event) + (event.source == MidiSource::Device ? firstDeviceChannel_ : 0));
}

MidiChannel& MidiChannels::numbered(uint32_t number) {
  const auto [entry, isNew] = channels_.try_emplace(number);
  MidiChannel& channel = entry->second;
  if (!isNew) return channel;

  channel.number = number;
  channel.instruments = index_.initiallyOn(number);
  if (usesBank_) channel.bankChannel = std::make_unique<sasbf::Channel>();
  // 5.14.3.4
  for (const midi::Controller controller : {midi::kVolume, midi::kPan, midi::kExpression})
    channel.controls.controllers[controller] = channel.state.controller(controller);
  channel.controls.bend = channel.state.wheel();
  return channel;
}

void MidiControl::receive(MidiChannel& channel, midi::Message message) {
  const auto [status, data1, data2] = message;
  channel.state.receive(message);
  if (channel.bankChannel) channel.bankChannel->receive(message);

  switch (message.command()) {
    case midi::Command::NoteOn: noteOn(channel, data1, data2); break;
    case midi::Command::NoteOff:
      for (Note& note : channel.keyed) {
        if (note.inherited.key == data1) noteOff(note);
      }
      break;
    case midi::Command::KeyPressure:
      forEachNote(channel, [&](Note& note) {
        if (note.inherited.key == message.data1) setTouch(note, message.data2);
      });
      break;
    case midi::Command::ChannelPressure:
      channel.touch = channel.state.pressure();
      forEachNote(channel, [&](Note& note) { setTouch(note, channel.touch); });
      break;
    case midi::Command::ControlChange: controlChange(channel, data1, data2); break;
    case midi::Command::ProgramChange: programChange(channel); break;
    case midi::Command::PitchWheel: channel.controls.bend = channel.state.wheel(); break;
    case midi::Command::System: break;
  }
}

void MidiControl::noteOn(MidiChannel& channel, uint8_t key, uint8_t velocity) {
  const std::array pfields = {static_cast<float>(key), static_cast<float>(velocity)};
  const InheritedContext inherited{&channel, static_cast<float>(channel.state.preset()), channel.touch, key};
  for (const uint32_t instrument : channel.instruments) {
    launcher_.start({.pool = &pools_[instrument],
                     .source = NoteSource::Midi,
                     .pfields = pfields,
                     .inherited = inherited});
  }
}

void MidiControl::noteOff(Note& note) {
  if (note.inherited.channel->controls.controllers[midi::kSustain] != 0) {
    note.keyState = KeyState::HeldByPedal;
  } else {
    endKey(note);
  }
}

/// Take the note off the keyed list, so that a later note-off for the same key does not cut a tail that it
/// has added with `extend`.
void MidiControl::endKey(Note& note) {
  MidiChannel& channel = *note.inherited.channel;
  channel.keyed.remove(note);
  note.keyState = KeyState::Up;
  channel.others.append(note);
  notes_.endNow(note);
}

void MidiControl::controlChange(MidiChannel& channel, uint8_t number, uint8_t value) {
  if (number == midi::kAllNotesOff) {
    signal(channel, number);
    for (Note& note : channel.keyed) noteOff(note);
  } else if (number == midi::kAllSoundOff) {
    signal(channel, number);
    forEachNote(channel, [this](Note& note) {
      if (note.source == NoteSource::Midi) notes_.cut(note);
    });
  } else {
    setController(channel, number, value);
  }
}

void MidiControl::setController(MidiChannel& channel, uint32_t number, float value) {
  const float before = std::exchange(channel.controls.controllers[number], value);
  if (number != midi::kSustain || value != 0 || before == 0) return;
  for (Note& note : channel.keyed) {
    if (note.keyState == KeyState::HeldByPedal) endKey(note);
  }
}

void MidiControl::programChange(MidiChannel& channel) {
  channel.instruments = index_.withPreset(channel.state.preset());
  // Notes that are not from MIDI follow the master channel's program (COR1 1.33).
  for (Note& note : channel.others) {
    if (note.inherited.key != InheritedContext::kNoKey) continue;
    field(note, NoteField::Preset) = note.inherited.preset = static_cast<float>(channel.state.preset());
  }
}

void MidiControl::signal(MidiChannel& channel, uint8_t controller) {
  channel.controls.controllers[controller] = 1;
  if (!std::exchange(channel.signalling, true)) signalling_.append(channel);
}

void MidiControl::endCycle() {
  for (MidiChannel& channel : signalling_) {
    channel.controls.controllers[midi::kAllNotesOff] = channel.controls.controllers[midi::kAllSoundOff] = 0;
    channel.signalling = false;
    signalling_.remove(channel);
  }
}

}  // namespace saol::scheduler
