#include "formats/sound/wav_writer.h"

#include <gtest/gtest.h>
#include <sndfile.h>

#include <algorithm>
#include <cstdio>

namespace saol {
namespace {

/// What libsndfile makes of a file with this header and that much silence, which is never stored.
SF_INFO readBack(const WavFormat& format, uint64_t frames) {
  struct File {
    std::string header;
    sf_count_t length = 0, position = 0;
  } file{wavHeader(format, frames)};
  file.length = static_cast<sf_count_t>(file.header.size() + frames * format.channels * format.sampleBytes);

  SF_VIRTUAL_IO io{.get_filelen = [](void* data) { return static_cast<File*>(data)->length; },
                   .seek =
                       [](sf_count_t offset, int whence, void* data) {
                         File& self = *static_cast<File*>(data);
                         return self.position = offset + (whence == SEEK_CUR   ? self.position
                                                          : whence == SEEK_END ? self.length
                                                                               : 0);
                       },
                   .read =
                       [](void* bytes, sf_count_t count, void* data) {
                         File& self = *static_cast<File*>(data);
                         count = std::clamp<sf_count_t>(self.length - self.position, 0, count);
                         std::fill_n(static_cast<char*>(bytes), count, 0);
                         self.header.copy(static_cast<char*>(bytes), count,
                                          std::min<size_t>(self.position, self.header.size()));
                         self.position += count;
                         return count;
                       },
                   .tell = [](void* data) { return static_cast<File*>(data)->position; }};
  SF_INFO info{};
  SNDFILE* sound = sf_open_virtual(&io, SFM_READ, &info, &file);
  EXPECT_NE(sound, nullptr) << sf_strerror(nullptr);
  sf_close(sound);
  return info;
}

TEST(WavHeader, BecomesRf64PastFourGigabytes) {
  constexpr uint64_t kFramesInFourGigabytes = uint64_t{1} << 30;
  for (const auto [format, encoding] : {std::pair{WavFormat{48000, 2, 2}, SF_FORMAT_PCM_16},
                                        std::pair{WavFormat{48000, 1, 4}, SF_FORMAT_FLOAT}}) {
    for (const auto [frames, container] : {std::pair{kFramesInFourGigabytes - 100, SF_FORMAT_WAV},
                                           std::pair{kFramesInFourGigabytes - 1, SF_FORMAT_RF64},
                                           std::pair{5 * kFramesInFourGigabytes, SF_FORMAT_RF64}}) {
      const SF_INFO info = readBack(format, frames);
      EXPECT_EQ(info.format, container | encoding);
      EXPECT_EQ(info.frames, frames);
      EXPECT_EQ(info.channels, format.channels);
      EXPECT_EQ(wavHeader(format, frames).size(), wavHeader(format, std::nullopt).size());
    }
  }
}

}  // namespace
}  // namespace saol
