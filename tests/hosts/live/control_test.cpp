// What the main thread of `saol play` works with: devices by name, MIDI state, and saved files.

#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "hosts/live/device_choice.h"
#include "hosts/live/file_watcher.h"
#include "hosts/live/midi_router.h"
#include "tests/hosts/live/fake_performance.h"

namespace saol::live {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;
using enum SoundSystem;

struct FakeDriver final : Driver {
  template <class Device>
  static std::vector<Device> of(SoundSystem system, std::vector<Device> all) {
    std::erase_if(all, [&](const Device& device) { return device.system != system; });
    return all;
  }
  std::vector<AudioDevice> audioDevices(SoundSystem system) override { return of(system, devices); }
  std::vector<MidiPort> midiPorts(SoundSystem system) override { return of(system, ports); }
  Opened<AudioStream> openAudio(const StreamRequest&) override { return "no"; }
  Opened<MidiConnection> openMidi(SoundSystem, const MidiPort*, MidiReceiver) override { return "no"; }

  std::vector<AudioDevice> devices{
      {.system = Pulse, .name = "HDMI Audio", .outputChannels = 8},
      {.system = Pulse,
       .name = "Built-in Audio",
       .outputChannels = 2,
       .isDefaultOutput = true,
       .rate = 48000},
      {.system = Pulse, .name = "Microphone", .inputChannels = 1},
      {.system = Alsa, .name = "hw:USB,0", .outputChannels = 2, .rate = 48000, .rates = {44100, 48000}}};
  std::vector<MidiPort> ports{{Alsa, "Midi Through Port-0 14:0"}, {Alsa, "Keystation 20:0"}};
};

auto failsWith(const char* text) { return ThrowsMessage<std::runtime_error>(HasSubstr(text)); }

TEST(DeviceChoice, TakesTheDefaultOfTheFirstSystemThatRuns) {
  FakeDriver driver;
  EXPECT_EQ(chooseOutput(driver, "").name, "Built-in Audio");
  EXPECT_EQ(chooseInput(driver, chooseOutput(driver, ""), "").name, "Microphone");
  EXPECT_EQ(chooseMidiPort(driver, "")->name, "Keystation 20:0");
  driver.devices.push_back(
      {.system = Jack, .name = "recorder", .outputChannels = 2, .isDefaultOutput = true});
  driver.devices.push_back({.system = Jack, .name = "system", .outputChannels = 2});
  EXPECT_EQ(fullName(chooseOutput(driver, "")), "jack:system");
}

TEST(DeviceChoice, TakesASystemANameOrAPartOfOne) {
  FakeDriver driver;
  for (const char* query : {"alsa", "ALSA:", "alsa:hw:USB,0", "hw:USB,0", "usb"})
    EXPECT_EQ(chooseOutput(driver, query).name, "hw:USB,0") << query;
  EXPECT_EQ(chooseMidiPort(driver, "through")->name, "Midi Through Port-0 14:0");
}

TEST(DeviceChoice, SaysWhatIsWrongWithAName) {
  FakeDriver driver;
  EXPECT_THAT([&] { chooseOutput(driver, "audio"); }, failsWith("could be 'pulse:HDMI Audio' or"));
  EXPECT_THAT([&] { chooseOutput(driver, "Microphone"); }, failsWith("no audio output 'Microphone'"));
  EXPECT_THAT([&] { chooseOutput(driver, "jack"); }, failsWith("JACK is not running"));
  EXPECT_THAT([&] { chooseInput(driver, driver.devices[0], "alsa"); }, failsWith("of one sound system"));
  EXPECT_THAT([&] { chooseMidiPort(driver, "drums"); }, failsWith("no MIDI input 'drums'"));
}

TEST(DeviceChoice, KeepsTheRateOfThePieceOnlyWhereTheDeviceHasIt) {
  const FakeDriver driver;
  EXPECT_EQ(chooseFormat(driver.devices[3], {}, {44100, 0, 1}).rate, 44100);
  EXPECT_EQ(chooseFormat(driver.devices[3], {}, {32000, 0, 1}).rate, 48000);
  EXPECT_EQ(chooseFormat(driver.devices[0], {}, {32000, 0, 1}).outputChannels, 2);
  EXPECT_EQ(chooseFormat(driver.devices[0], {}, {32000, 0, 6}).outputChannels, 6);
  EXPECT_EQ(chooseFormat(driver.devices[1], {}, {32000, 0, 6}).outputChannels, 2);
}

using Messages = std::vector<std::vector<uint8_t>>;

/// What a performance is sent when it joins after these messages.
Messages replayOf(const Messages& messages) {
  MidiRouter router;
  for (const auto& message : messages) router.receive(0, message);
  FakePerformance performance({}, {});
  router.attach(performance);
  Messages replay;
  for (const MidiEvent& event : performance.midi) replay.push_back({event.status, event.data1, event.data2});
  return replay;
}

TEST(MidiRouter, ReplaysTheLastValueOfEachControllerAndThenTheHeldKeys) {
  EXPECT_EQ(replayOf({{0x90, 60, 1},
                      {0x90, 62, 2},
                      {0xB0, 7, 1},
                      {0xB1, 7, 2},
                      {0xB0, 7, 3},
                      {0xE0, 1, 1},
                      {0xE0, 2, 2},
                      {0x90, 60, 0},
                      {0x91, 64, 3},
                      {0xB1, 123, 0}}),
            (Messages{{0xB1, 7, 2}, {0xB0, 7, 3}, {0xE0, 2, 2}, {0x90, 62, 2}}));
}

TEST(MidiRouter, ReplaysAProgramWithItsBankAndADataEntryWithItsParameter) {
  EXPECT_EQ(replayOf({{0xB0, 0, 1}, {0xC0, 5}, {0xB0, 0, 2}}),
            (Messages{{0xB0, 0, 1}, {0xC0, 5, 0}, {0xB0, 0, 2}}));
  EXPECT_EQ(
      replayOf(
          {{0xB0, 100, 0}, {0xB0, 6, 11}, {0xB0, 6, 12}, {0xB0, 100, 1}, {0xB0, 6, 70}, {0xB0, 100, 127}}),
      (Messages{{0xB0, 100, 0}, {0xB0, 6, 12}, {0xB0, 100, 1}, {0xB0, 6, 70}, {0xB0, 100, 127}}));
}

TEST(MidiRouter, NumbersDevicesAndStopsAtDetach) {
  MidiRouter router;
  FakePerformance performance({}, {});
  const uint8_t note[] = {0x90, 60, 100};
  router.attach(performance);
  router.receive(2, note);
  router.detach(performance);
  router.receive(2, note);
  ASSERT_EQ(performance.midi.size(), 1);
  EXPECT_EQ(performance.midi[0].source, MidiSource::Device);
  EXPECT_EQ(performance.midi[0].track, 2);
}

TEST(FileWatcher, ReportsASaveOnceWhenItHasSettled) {
  const std::vector<std::string> paths{::testing::TempDir() + "watched-" + std::to_string(getpid())};
  std::ofstream(paths[0]) << "a";
  FileWatcher watcher;
  watcher.add(paths);
  EXPECT_FALSE(watcher.poll());

  std::filesystem::remove(paths[0]);
  EXPECT_FALSE(watcher.poll() || watcher.poll());
  std::ofstream(paths[0]) << "bb";
  watcher.add(paths);
  EXPECT_FALSE(watcher.poll());
  EXPECT_TRUE(watcher.poll());
  EXPECT_FALSE(watcher.poll());
  std::filesystem::remove(paths[0]);
}

}  // namespace
}  // namespace saol::live
