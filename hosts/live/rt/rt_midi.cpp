#include <RtMidi.h>

#include <algorithm>
#include <utility>

#include "hosts/live/rt/error_silencer.h"
#include "hosts/live/rt/rt_driver.h"

namespace saol::live {
namespace {

constexpr const char* kClientName = "saol-midi";
constexpr const char* kPortName = "in";

/// Null where the system carries no MIDI. Throws RtMidiError where ALSA has no sequencer.
std::unique_ptr<RtMidiIn> connect(SoundSystem system) {
  const RtMidi::Api api = system == SoundSystem::Jack ? RtMidi::UNIX_JACK : RtMidi::LINUX_ALSA;
  std::vector<RtMidi::Api> built;
  RtMidi::getCompiledApi(built);
  if (system == SoundSystem::Pulse || std::ranges::count(built, api) == 0) return nullptr;
  return std::make_unique<RtMidiIn>(api, kClientName);
}

class RtMidiConnection final : public MidiConnection {
 public:
  RtMidiConnection(std::unique_ptr<RtMidiIn> input, MidiReceiver receiver)
      : receiver_(std::move(receiver)), input_(std::move(input)) {}

  ~RtMidiConnection() override {
    const ErrorSilencer silencer;
    input_.reset();
  }

  std::optional<std::string> open(const MidiPort* source) {
    // Without its server, JACK only warns. The callback is the one way to learn of it.
    std::optional<std::string> failure;
    input_->setErrorCallback(
        [](RtMidiError::Type, const std::string& text, void* first) {
          auto& failure = *static_cast<std::optional<std::string>*>(first);
          if (!failure) failure = causeIn(text);
        },
        &failure);
    input_->ignoreTypes(/*midiSysex=*/false);
    input_->setCallback([](double, std::vector<uint8_t>* message,
                           void* receiver) { (*static_cast<MidiReceiver*>(receiver))(*message); },
                        &receiver_);
    input_->getPortCount();  // This brings the warning. Opening a port would crash.
    if (!failure && source) input_->openPort(source->index, kPortName);
    if (!failure && !source) input_->openVirtualPort(kPortName);
    input_->setErrorCallback([](RtMidiError::Type, const std::string&, void*) {});
    return failure;
  }

  std::string address() const override { return std::string(kClientName) + ':' + kPortName; }

 private:
  MidiReceiver receiver_;
  std::unique_ptr<RtMidiIn> input_;
};

}  // namespace

std::vector<MidiPort> RtDriver::midiPorts(SoundSystem system) {
  const ErrorSilencer silencer;
  std::vector<MidiPort> ports;
  try {
    const std::unique_ptr<RtMidiIn> input = connect(system);
    const uint32_t count = input ? input->getPortCount() : 0;
    for (uint32_t index = 0; index < count; ++index)
      ports.push_back({system, input->getPortName(index), index});
  } catch (const RtMidiError&) {
    ports.clear();  // The system is not there.
  }
  return ports;
}

Opened<MidiConnection> RtDriver::openMidi(SoundSystem system, const MidiPort* source, MidiReceiver receiver) {
  const ErrorSilencer silencer;
  try {
    std::unique_ptr<RtMidiIn> input = connect(system);
    if (!input) return "it carries no MIDI";
    auto connection = std::make_unique<RtMidiConnection>(std::move(input), std::move(receiver));
    if (const auto failure = connection->open(source)) return *failure;
    return connection;
  } catch (const std::exception& error) {
    return causeIn(error.what());
  }
}

}  // namespace saol::live
