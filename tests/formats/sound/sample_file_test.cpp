#include "formats/sound/sample_file.h"

#include <gmock/gmock.h>
#include <sndfile.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>

#include "support/diagnostics.h"

namespace saol {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::string little(uint32_t value) {
  return {static_cast<char>(value), static_cast<char>(value >> 8), static_cast<char>(value >> 16),
          static_cast<char>(value >> 24)};
}

std::string big(uint32_t value) {
  const std::string bytes = little(value);
  return {bytes.rbegin(), bytes.rend()};
}

/// 100 frames of 16-bit mono with a `smpl` chunk at a quarter-tone above A4.
std::string wavWithLoop(uint32_t start, uint32_t end) {
  const auto chunk = [](const std::string& id, const std::string& body) {
    return id + little(body.size()) + body;
  };
  std::string sampler;
  for (const uint32_t word : {0U, 0U, 0U, 69U, 1U << 31, 0U, 0U, 1U, 0U, 0U, 0U, start, end, 0U, 0U})
    sampler += little(word);
  return chunk("RIFF", "WAVE" + chunk("fmt ", "\1\0\1\0"s + little(8000) + little(16000) + "\2\0\x10\0"s) +
                           chunk("data", std::string(200, 1)) + chunk("smpl", sampler));
}

/// The same at a quarter-tone below A3, with markers at 20 and 60.
std::string aiffWithLoop(char mode) {
  const auto chunk = [](const std::string& id, const std::string& body) {
    return id + big(body.size()) + body;
  };
  return chunk("FORM", "AIFF" + chunk("COMM", "\0\1"s + big(100) + "\0\x10\x40\x0B\xFA\0\0\0\0\0\0\0"s) +
                           chunk("MARK", "\0\2\0\5"s + big(20) + "\2ab\0\0\7"s + big(60) + "\1c") +
                           chunk("INST", "\x39\xCE\0\x7F\1\x7F\0\0\0"s + mode + "\0\5\0\7\0\0\0\0\0\0"s) +
                           chunk("SSND", std::string(208, 0)));
}

class SampleTest : public testing::Test {
 protected:
  SampleTest() { std::filesystem::create_directories(folder); }
  ~SampleTest() override { std::filesystem::remove_all(folder); }

  void writeStereo(const std::string& name, int format, const std::vector<short>& samples) const {
    SF_INFO info{.samplerate = 22050, .channels = 2, .format = format};
    SNDFILE* file = sf_open((folder / name).c_str(), SFM_WRITE, &info);
    ASSERT_NE(file, nullptr);
    sf_write_short(file, samples.data(), std::ssize(samples));
    sf_close(file);
  }

  SampleReference named(const std::string& name) const { return {name, true, {folder / "piece.saol"}}; }

  Sample readBytes(const std::string& bytes) const {
    std::ofstream(folder / "sound", std::ios::binary) << bytes;
    return readSampleFile(named("sound"));
  }

  const std::filesystem::path folder = testing::TempDir() + "saol-samples-" + std::to_string(getpid());
};

TEST_F(SampleTest, ChannelsAreAveragedOrPicked) {
  writeStereo("a.flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_16, {16384, 0, -32768, 8192});
  const Sample sample = readSampleFile(named("a.flac"));
  EXPECT_THAT(sample, testing::FieldsAre(ElementsAre(0.25, -0.375), 22050, 0, 0, 0));
  EXPECT_THAT(readSampleFile(named("a.flac@1")).points, ElementsAre(0, 0.25));
  EXPECT_THAT([&] { readSampleFile(named("a.flac@2")); },
              ThrowsMessage<InputError>(HasSubstr("no channel 2")));
}

TEST_F(SampleTest, AFileMayHaveAnAtSignInItsName) {
  writeStereo("a@1", SF_FORMAT_WAV | SF_FORMAT_PCM_24, {16384, 0});
  EXPECT_THAT(readSampleFile(named("a@1")).points, ElementsAre(0.25));
}

TEST_F(SampleTest, AWavLoopIsInFramesUnlessItEndsPastTheData) {
  const auto isLoop = [](float start, float end) {
    return testing::FieldsAre(testing::SizeIs(100), 8000, start, end,
                              testing::FloatEq(440 * std::exp2(0.5F / 12)));
  };
  EXPECT_THAT(readBytes(wavWithLoop(10, 90)), isLoop(10, 90));
  EXPECT_THAT(readBytes(wavWithLoop(20, 180)), isLoop(10, 90));
  EXPECT_THAT(readBytes(wavWithLoop(90, 10)), isLoop(0, 0));
}

TEST_F(SampleTest, AnAiffLoopCountsOnlyWhenItIsSwitchedOn) {
  const Sample sample = readBytes(aiffWithLoop(1));
  EXPECT_THAT(sample, testing::FieldsAre(testing::SizeIs(100), 8000, 20, 60,
                                         testing::FloatEq(220 * std::exp2(-0.5F / 12))));
  EXPECT_EQ(readBytes(aiffWithLoop(0)).loopEnd, 0);
}

TEST_F(SampleTest, WhatIsNoSoundIsRefused) {
  EXPECT_THAT([&] { readSampleFile(named("absent.wav")); },
              ThrowsMessage<InputError>(HasSubstr("No such file")));
  EXPECT_THAT([&] { readSampleFile(named(".")); },
              ThrowsMessage<InputError>(HasSubstr("not a regular file")));
  EXPECT_THAT([&] { readBytes("just some words"); }, ThrowsMessage<InputError>(HasSubstr("cannot read")));
}

TEST_F(SampleTest, AFileIsReadOnceAndASymbolNeverOpensOne) {
  writeStereo("a.wav", SF_FORMAT_WAV | SF_FORMAT_PCM_16, {0, 0});
  SampleLibrary library;
  EXPECT_EQ(library.load(named("a.wav")), library.load(named("./a.wav")));
  SampleReference symbol = named("a.wav");
  symbol.isFile = false;
  EXPECT_THROW(library.load(symbol), InputError);
}

}  // namespace
}  // namespace saol
