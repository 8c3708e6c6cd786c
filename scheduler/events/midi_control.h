#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <span>

#include "formats/midi/messages.h"
#include "scheduler/events/launcher.h"
#include "scheduler/events/names.h"
#include "scheduler/notes/note.h"
#include "scheduler/notes/note_list.h"

namespace saol::scheduler {

/// The extended channels of a performance (5.14.3.2.2). Each is made when it is first named, and keeps its
/// address.
class MidiChannels {
 public:
  MidiChannels(const OrchestraIndex& index, std::span<const Score> scores, bool hasDevice, bool usesBank);

  /// 5.14.3.2.15
  MidiChannel& master() const { return *master_; }
  /// Not for the audio thread.
  MidiChannel& of(const MidiEvent& event);

 private:
  MidiChannel& numbered(uint32_t number);

  const OrchestraIndex& index_;
  bool usesBank_;
  uint32_t firstDeviceChannel_ = 0;  ///< Clear of the files' channels (Annex 5.F).
  std::mutex mutex_;
  std::map<uint32_t, MidiChannel> channels_;
  MidiChannel* master_;
};

/// What MIDI messages do to an orchestra (5.14.3.2).
class MidiControl {
 public:
  MidiControl(const OrchestraIndex& index, std::span<InstrumentPool> pools, NoteList& notes,
              Launcher& launcher)
      : index_(index), pools_(pools), notes_(notes), launcher_(launcher) {}

  void receive(MidiChannel& channel, midi::Message message);

  /// For a control change, and for an assignment to MIDIctrl (5.8.6.8.9).
  void setController(MidiChannel& channel, uint32_t number, float value);

  /// All Notes Off and All Sound Off show in their controllers for one cycle only (COR1 1.32).
  void endCycle();

 private:
  void noteOn(MidiChannel& channel, uint8_t key, uint8_t velocity);
  void noteOff(Note& note);
  void endKey(Note& note);
  void controlChange(MidiChannel& channel, uint8_t number, uint8_t value);
  void programChange(MidiChannel& channel);
  void signal(MidiChannel& channel, uint8_t controller);

  const OrchestraIndex& index_;
  std::span<InstrumentPool> pools_;
  NoteList& notes_;
  Launcher& launcher_;
  IntrusiveList<MidiChannel, &MidiChannel::inSignalling> signalling_;
};

}  // namespace saol::scheduler
