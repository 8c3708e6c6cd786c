#include "hosts/live/midi_router.h"

#include <algorithm>

#include "formats/midi/messages.h"
#include "formats/score/midi_score.h"

namespace saol::live {
namespace {

constexpr uint8_t kBankControllers[] = {midi::kBankSelect, midi::kBankSelectLow};
constexpr uint8_t kDataControllers[] = {midi::kDataEntry, midi::kDataEntryLow};
constexpr uint8_t kParameterControllers[] = {midi::kNrpnLow, midi::kNrpnHigh, midi::kRpnLow, midi::kRpnHigh};
constexpr uint8_t kAllOff[] = {midi::kAllSoundOff, midi::kAllNotesOff};

bool isController(const MidiEvent& event, std::span<const uint8_t> numbers) {
  return messageOf(event).command() == midi::Command::ControlChange &&
         std::ranges::count(numbers, event.data1) > 0;
}

bool isSame(const MidiEvent& one, const MidiEvent& other) {
  return one.track == other.track && one.status == other.status && one.data1 == other.data1 &&
         one.data2 == other.data2 && one.exclusive == other.exclusive;
}

/// Whether `later` leaves nothing of the effect of `earlier`.
bool overrides(std::span<const MidiEvent> later, std::span<const MidiEvent> earlier) {
  const MidiEvent &one = later.back(), &other = earlier.back();
  if (one.track != other.track || one.status != other.status || one.exclusive != other.exclusive)
    return false;
  if (messageOf(one).command() != midi::Command::ControlChange) return true;
  return one.data1 == other.data1 &&
         std::ranges::equal(later.first(later.size() - 1), earlier.first(earlier.size() - 1), isSame);
}

}  // namespace

void MidiRouter::receive(uint32_t device, std::span<const uint8_t> bytes) {
  const std::scoped_lock lock(mutex_);
  for (const ScoreEvent& parsed : MidiByteParser(MidiSource::Device, device).parse(bytes)) {
    const auto* event = std::get_if<MidiEvent>(&parsed.body);
    if (!event) continue;
    for (Performance* performance : performances_) performance->sendMidi(*event);
    remember(*event);
  }
}

void MidiRouter::attach(Performance& performance) {
  const std::scoped_lock lock(mutex_);
  for (const Setting& setting : settings_) {
    for (const MidiEvent& event : setting) performance.sendMidi(event);
  }
  for (const MidiEvent& key : heldKeys_) performance.sendMidi(key);
  performances_.push_back(&performance);
}

void MidiRouter::detach(Performance& performance) {
  const std::scoped_lock lock(mutex_);
  std::erase(performances_, &performance);
}

void MidiRouter::remember(const MidiEvent& event) {
  const midi::Command command = messageOf(event).command();
  const bool endsAll = isController(event, kAllOff);
  if (messageOf(event).isNoteOnOrOff() || endsAll) {
    std::erase_if(heldKeys_, [&](const MidiEvent& key) {
      return extendedChannelOf(key) == extendedChannelOf(event) && (endsAll || key.data1 == event.data1);
    });
    if (command == midi::Command::NoteOn) heldKeys_.push_back(event);
  } else if (command != midi::Command::KeyPressure) {
    rememberSetting(event);
  }
}

void MidiRouter::rememberSetting(const MidiEvent& event) {
  Setting setting;
  if (messageOf(event).command() == midi::Command::ProgramChange)
    setting = controllers(event, kBankControllers);
  if (isController(event, kDataControllers)) setting = controllers(event, kParameterControllers);
  setting.push_back(event);

  constexpr size_t kMaxSettings = 4096;
  std::erase_if(settings_, [&](const Setting& earlier) { return overrides(setting, earlier); });
  if (settings_.size() == kMaxSettings) settings_.erase(settings_.begin());
  settings_.push_back(std::move(setting));
}

MidiRouter::Setting MidiRouter::controllers(const MidiEvent& event, std::span<const uint8_t> numbers) const {
  Setting found;
  for (const Setting& setting : settings_) {
    const MidiEvent& last = setting.back();
    if (extendedChannelOf(last) == extendedChannelOf(event) && isController(last, numbers))
      found.push_back(last);
  }
  return found;
}

}  // namespace saol::live
