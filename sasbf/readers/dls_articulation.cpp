#include "sasbf/readers/dls_articulation.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <optional>

#include "support/repair_log.h"

namespace saol::sasbf {
namespace {

using enum Parameter;
using Connection = Articulation::Connection;
using Operand = Articulation::Operand;

enum SourceCode : uint16_t {
  kNone = 0,
  kModLfo = 1,
  kVelocity = 2,
  kKey = 3,
  kVolEnv = 4,
  kModEnv = 5,
  kWheel = 6,
  kPolyPressure = 7,
  kPressure = 8,
  kVibLfo = 9,
  kMonoPressure = 10,
  kFirstController = 0x80,
  kBendRange = 0x100,
  kFineTuning = 0x101,
  kCoarseTuning = 0x102,
};

enum DestinationCode : uint16_t {
  kToGain = 1,
  kToPitch = 3,
  kToPan = 4,
  kToKey = 5,
  kToChorus = 0x80,
  kToReverb = 0x81
};

constexpr uint16_t controllerCode(Controller number) { return kFirstController + uint16_t{number}; }
constexpr int32_t kUnit = 65536;
constexpr float kFullKeyTracking = 12800;

/// A parameter is `origin + factor x value`.
struct Destination {
  uint16_t code;
  Parameter parameter;
  float factor = 1;
  float origin = 0;
};

constexpr Destination kDestinations[] = {
    {kToGain, Attenuation, -1}, {kToPitch, FineTune},    {kToPan, Pan},
    {kToKey, KeyShift},         {kToChorus, ChorusSend}, {kToReverb, ReverbSend},
    {0x104, ModLfoFrequency},   {0x105, ModLfoDelay},    {0x114, VibLfoFrequency},
    {0x115, VibLfoDelay},       {0x206, VolEnvAttack},   {0x207, VolEnvDecay},
    {0x209, VolEnvRelease},     {0x20B, VolEnvDelay},    {0x20A, VolEnvSustain, -0.96F, kSilentAttenuation},
    {0x20C, VolEnvHold},        {0x20D, Shutdown},       {0x30A, ModEnvAttack},
    {0x30B, ModEnvDecay},       {0x30D, ModEnvRelease},  {0x30E, ModEnvSustain, -1, 1000},
    {0x30F, ModEnvDelay},       {0x310, ModEnvHold},     {0x500, Cutoff},
    {0x501, Resonance}};

/// The paths that the voice has from its LFOs and its modulation envelope.
struct Route {
  uint16_t source;
  Parameter destination;
  Parameter depth;
};

constexpr Route kRoutes[] = {{kModLfo, FineTune, ModLfoToPitch},     {kModLfo, Cutoff, ModLfoToCutoff},
                             {kModLfo, Attenuation, ModLfoToVolume}, {kVibLfo, FineTune, VibLfoToPitch},
                             {kModEnv, FineTune, ModEnvToPitch},     {kModEnv, Cutoff, ModEnvToCutoff}};

bool isSignal(uint16_t code) {
  return code == kModLfo || code == kVibLfo || code == kVolEnv || code == kModEnv;
}

bool isTime(Parameter parameter) {
  return kDlsDialect.modulated.lowest[parameter] == kZeroTime && parameter != FineTune &&
         parameter != KeyShift;
}

std::optional<Input> inputOf(uint16_t code) {
  switch (code) {
    case kNone: return Input::None;
    case kVelocity: return Input::Velocity;
    case kKey: return Input::Key;
    case kWheel: return Input::Wheel;
    case kPolyPressure: return Input::KeyPressure;
    case kPressure: return Input::ChannelPressure;
    case kBendRange: return Input::BendRange;
    case kFineTuning: return Input::FineTuning;
    case kCoarseTuning: return Input::CoarseTuning;
    default: return code >> 7 == 1 ? std::optional(Input::Controller) : std::nullopt;
  }
}

std::optional<Source> sourceOf(const Operand& operand) {
  const std::optional<Input> input = inputOf(operand.code);
  if (!input || operand.shape.curve > Curve::Switch) return std::nullopt;
  Source source = operand.shape;
  source.input = *input;
  source.controller = input == Input::Controller ? operand.code & 0x7F : 0;
  return source;
}

/// Six bits of a Level 2 transform.
Source shapeOf(unsigned bits) {
  return {.curve = static_cast<Curve>(bits & 15), .inverted = (bits & 32) != 0, .bipolar = (bits & 16) != 0};
}

/// Level 1 has no bit to say so.
bool isBipolarByNature(uint16_t code) {
  return code == kWheel || code == controllerCode(kPan) || code == kFineTuning || code == kCoarseTuning;
}

Connection readConnection(ByteReader& chunk, bool isLevel2) {
  const auto readCode = [&] {
    const uint16_t code = chunk.u16le();
    return code == kMonoPressure ? uint16_t{kPressure} : code;
  };
  Connection connection{{readCode()}, {readCode()}, chunk.u16le()};
  const uint16_t transform = chunk.u16le();
  connection.scale = chunk.s32le();
  const uint16_t code = connection.source.code;
  Source& shape = connection.source.shape;
  if (isLevel2) {
    shape = shapeOf(transform >> 10);
    connection.control.shape = shapeOf(transform >> 4);
    // Some writers put the curve in the output field, and leave out the inversion that loudness needs.
    if (shape.curve == Curve::Linear) shape.curve = static_cast<Curve>(transform & 15);
    const bool isLoudness =
        code == kVelocity || code == controllerCode(kVolume) || code == controllerCode(kExpression);
    shape.inverted |= isLoudness && connection.destination == kToGain && shape.curve == Curve::Concave;
  } else {
    if (transform == 1) shape = {.curve = Curve::Concave, .inverted = true};
    shape.bipolar = isBipolarByNature(code);
    connection.control.shape.bipolar = isBipolarByNature(connection.control.code);
  }
  return connection;
}

void addModulator(Zone& zone, const Operand& from, const Operand& by, Parameter destination, float amount) {
  const std::optional<Source> source = sourceOf(from);
  const std::optional<Source> control = sourceOf(by);
  if (!source || !control || amount == 0) return;
  // DLS divides the bend range by 128, and SoundFont by 127.
  if (from.code == kBendRange || by.code == kBendRange) amount = amount * 127 / 128;
  zone.modulators.push_back({*source, *control, destination, amount});
}

/// Returns false where the voice has no such path.
bool addSignalRoute(Zone& zone, Operand signal, Operand control, Parameter destination, float depth) {
  if (!isSignal(signal.code)) std::swap(signal, control);
  if (depth == 0 || (signal.code == kVolEnv && destination == Attenuation)) return true;
  const auto* route = std::ranges::find_if(kRoutes, [&](const Route& known) {
    return known.source == signal.code && known.destination == destination;
  });
  if (route == std::end(kRoutes) || isSignal(control.code)) return false;
  if (signal.shape.inverted && signal.code != kModEnv) depth = -depth;
  if (control.code == kNone) {
    zone.parameters[route->depth] = depth;
  } else {
    addModulator(zone, control, {}, route->depth, depth);
  }
  return true;
}

void addConnection(Zone& zone, const Connection& connection, RepairLog& repairs) {
  const auto* to = std::ranges::find(kDestinations, connection.destination, &Destination::code);
  if (to == std::end(kDestinations)) return;
  const auto& [source, control, code, scale] = connection;
  const auto value = static_cast<float>(static_cast<double>(scale) / kUnit);
  const bool isPlainKey = source.code == kKey && control.code == kNone && source.shape == Source{};

  if (source.code == kNone && control.code == kNone) {
    const bool isZeroTime = isTime(to->parameter) && scale == std::numeric_limits<int32_t>::min();
    zone.parameters[to->parameter] = isZeroTime ? kZeroTime : to->origin + to->factor * value;
  } else if (isSignal(source.code) || isSignal(control.code)) {
    if (!addSignalRoute(zone, source, control, to->parameter, value)) {
      repairs.add("skipping a connection from an LFO or an envelope that the voice has no path for",
                  fmt::format("source {:#x} to destination {:#x}", source.code, code));
    }
  } else if (isPlainKey && code == kToPitch) {
    zone.parameters[ScaleTuning] = value / 128;
  } else if (isPlainKey && code == kToKey) {
    addModulator(zone, source, control, KeyShift, value - kFullKeyTracking);
  } else {
    addModulator(zone, source, control, to->parameter, to->factor * value);
  }
}

}  // namespace

Articulation::Articulation(bool drums) {
  constexpr Source kLoudness{.curve = Curve::Concave, .inverted = true};
  constexpr Source kBipolar{.bipolar = true};
  connections_ = {
      {{kVelocity, kLoudness}, {}, kToGain, -960 * kUnit},
      {{controllerCode(kVolume), kLoudness}, {}, kToGain, -960 * kUnit},
      {{controllerCode(kExpression), kLoudness}, {}, kToGain, -960 * kUnit},
      {{kWheel, kBipolar}, {kBendRange}, kToPitch, 12800 * kUnit},
      {{kFineTuning, kBipolar}, {}, kToPitch, 100 * kUnit},
      {{controllerCode(kPan), kBipolar}, {}, kToPan, 508 * kUnit},
      {{controllerCode(kReverbSend)}, {}, kToReverb, 1000 * kUnit},
      {{controllerCode(kChorusSend)}, {}, kToChorus, 1000 * kUnit},
      {{kCoarseTuning, kBipolar}, {}, kToKey, drums ? 0 : 6400 * kUnit},
  };
}

void Articulation::read(const RiffChunk& chunk, RepairLog& repairs) {
  constexpr size_t kHeaderSize = 8;
  constexpr size_t kBlockSize = 12;
  ByteReader body = chunk.body;
  const size_t headerSize = std::max<size_t>(body.u32le(), kHeaderSize);
  size_t count = body.u32le();
  body.skip(headerSize - kHeaderSize);
  if (count > body.remaining() / kBlockSize) {
    repairs.addAt("an articulation has fewer connections than it says", chunk.offset);
    count = body.remaining() / kBlockSize;
  }
  while (count-- > 0) {
    const Connection added = readConnection(body, chunk.name == "art2");
    const auto same = std::ranges::find_if(connections_, [&](const Connection& other) {
      return other.source.code == added.source.code && other.control.code == added.control.code &&
             other.destination == added.destination;
    });
    if (same != connections_.end()) {
      *same = added;
    } else if (connections_.size() < kMaxModulatorsPerZone) {
      connections_.push_back(added);
    } else {
      repairs.addAt(fmt::format("an articulation is over the limit of {} connections; skipping the rest",
                                kMaxModulatorsPerZone),
                    chunk.offset);
    }
  }
}

Zone Articulation::zone(RepairLog& repairs) const {
  Zone zone{.parameters = kDlsDialect.defaults};
  for (const Connection& connection : connections_) addConnection(zone, connection, repairs);
  return zone;
}

}  // namespace saol::sasbf
