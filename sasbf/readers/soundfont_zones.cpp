#include "sasbf/readers/soundfont_zones.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "support/repair_log.h"

namespace saol::sasbf {
namespace {

using enum Parameter;

// The generators that are not parameters of the voice.
constexpr uint16_t kInstrument = 41;
constexpr uint16_t kKeyRange = 43;
constexpr uint16_t kVelocityRange = 44;
constexpr uint16_t kSample = 53;

constexpr Source controller(uint8_t number) { return {Input::Controller, number}; }
constexpr Source bipolar(Source source) {
  return {source.input, source.controller, Curve::Linear, false, true};
}
constexpr Source loudness(Source source) { return {source.input, source.controller, Curve::Concave, true}; }

/// Draft 5.9.3.2 as real banks expect it: no velocity to cutoff, and half the amount for pan. The last two
/// have no codes in the file, so no bank can replace them.
constexpr Modulator kDefaultModulators[] = {
    {loudness({Input::Velocity}), {}, Attenuation, 960},
    {{Input::ChannelPressure}, {}, VibLfoToPitch, 50},
    {controller(kModulationWheel), {}, VibLfoToPitch, 50},
    {loudness(controller(kVolume)), {}, Attenuation, 960},
    {bipolar(controller(kPan)), {}, Pan, 500},
    {loudness(controller(kExpression)), {}, Attenuation, 960},
    {controller(kReverbSend), {}, ReverbSend, 200},
    {controller(kChorusSend), {}, ChorusSend, 200},
    {bipolar({Input::Wheel}), {Input::BendRange}, FineTune, 12700},
    {bipolar({Input::FineTuning}), {}, FineTune, 100},
    {bipolar({Input::CoarseTuning}), {}, FineTune, 6400},
};

/// Draft 5.9.3.3.
bool isForInstrumentsOnly(Parameter parameter) {
  constexpr Parameter kOnly[] = {StartOffset,
                                 EndOffset,
                                 LoopStartOffset,
                                 LoopEndOffset,
                                 StartCoarseOffset,
                                 EndCoarseOffset,
                                 LoopStartCoarseOffset,
                                 LoopEndCoarseOffset,
                                 FixedKey,
                                 FixedVelocity,
                                 LoopMode,
                                 ExclusiveClass,
                                 RootKey};
  return std::ranges::count(kOnly, parameter) > 0;
}

/// Bank select, data entry and the mode messages are commands, not values (draft 5.9.4.2).
bool canModulate(uint8_t number) {
  return number != kBankSelect && number != kDataEntry && number != kBankSelectLow &&
         number != kDataEntryLow && (number < kNrpnLow || number > kRpnHigh) && number < kAllSoundOff;
}

std::optional<Input> generalInput(uint8_t index) {
  switch (index) {
    case 0: return Input::None;
    case 2: return Input::Velocity;
    case 3: return Input::Key;
    case 10: return Input::KeyPressure;
    case 13: return Input::ChannelPressure;
    case 14: return Input::Wheel;
    case 16: return Input::BendRange;
    default: return std::nullopt;
  }
}

std::optional<Source> decodeSource(uint16_t word) {
  const uint8_t index = word & 0x7F;
  const bool isController = word & 0x80;
  const std::optional<Input> input = isController ? Input::Controller : generalInput(index);
  if (!input || (isController && !canModulate(index)) || word >> 10 > 3) return std::nullopt;
  if (input == Input::None) return Source{};
  return Source{*input, isController ? index : uint8_t{0}, static_cast<Curve>(word >> 10),
                (word & 0x100) != 0, (word & 0x200) != 0};
}

/// Nothing for an unknown code or a link (draft 5.9.5.3).
std::optional<Modulator> decodeModulator(ByteReader record) {
  const std::optional<Source> source = decodeSource(record.u16le());
  const uint16_t destination = record.u16le();
  const float amount = record.s16le();
  const std::optional<Source> control = decodeSource(record.u16le());
  const uint16_t transform = record.u16le();
  if (!source || !control || destination >= kGeneratorCount || (transform != 0 && transform != 2)) {
    return std::nullopt;
  }
  return Modulator{*source, *control, static_cast<Parameter>(destination), amount, transform == 2};
}

}  // namespace

ZoneReader::Span ZoneReader::claim(Span span, const RecordTable& table, size_t& next) {
  const size_t first = std::clamp(span.first, next, table.size());
  next = std::clamp(span.last, first, table.size());
  if (first != span.first || next != span.last) {
    repairs_.add("a list of zones is out of order or out of range; reading what is in order", place_);
  }
  return {first, next};
}

std::vector<Zone> ZoneReader::read(size_t first, size_t last, const std::string& owner) {
  place_ = fmt::format("'{}'", owner);
  Zone global;
  if (level_ == ZoneLevel::Instrument) {
    global.parameters = kSoundFontDialect.defaults;
    global.modulators.assign(std::begin(kDefaultModulators), std::end(kDefaultModulators));
  }
  std::vector<Zone> zones;
  const Span bags = claim({first, last}, bags_, nextBag_);
  for (size_t bag = bags.first; bag < bags.last && bag + 1 < bags_.size(); ++bag) {
    ByteReader from = bags_[bag];
    ByteReader to = bags_[bag + 1];
    Zone zone = global;
    const bool hasTarget =
        readGenerators(claim({from.u16le(), to.u16le()}, generators_, nextGenerator_), zone);
    readModulators(claim({from.u16le(), to.u16le()}, modulators_, nextModulator_), zone);
    if (hasTarget) {
      std::erase_if(zone.modulators, [](const Modulator& modulator) { return modulator.amount == 0; });
      zones.push_back(std::move(zone));
    } else if (bag == bags.first) {
      global = std::move(zone);
    }
  }
  return zones;
}

bool ZoneReader::readGenerators(Span span, Zone& zone) const {
  for (size_t index = span.first; index < span.last; ++index) {
    ByteReader record = generators_[index];
    const uint16_t number = record.u16le();
    if (number == (level_ == ZoneLevel::Preset ? kInstrument : kSample)) {
      zone.target = record.u16le();
      return true;
    }
    if (number == kKeyRange || number == kVelocityRange) {
      (number == kKeyRange ? zone.keys : zone.velocities) = {record.u8(), record.u8()};
    } else if (number < kGeneratorCount) {
      const auto parameter = static_cast<Parameter>(number);
      if (level_ == ZoneLevel::Preset && isForInstrumentsOnly(parameter)) continue;
      zone.parameters[parameter] = parameter == LoopMode ? record.u16le() & 3 : record.s16le();
    }
  }
  return false;
}

void ZoneReader::readModulators(Span span, Zone& zone) const {
  for (size_t index = span.first; index < span.last; ++index) {
    const std::optional<Modulator> added = decodeModulator(modulators_[index]);
    if (!added) continue;
    const auto same = std::ranges::find_if(zone.modulators, [&](const Modulator& other) {
      return other.source == added->source && other.control == added->control &&
             other.destination == added->destination;
    });
    if (same != zone.modulators.end()) {
      *same = *added;
    } else if (zone.modulators.size() < kMaxModulatorsPerZone) {
      zone.modulators.push_back(*added);
    } else {
      repairs_.add(
          fmt::format("a zone is over the limit of {} modulators; skipping the rest", kMaxModulatorsPerZone),
          place_);
    }
  }
}

}  // namespace saol::sasbf
