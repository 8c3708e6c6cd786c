#pragma once

// libsaol as the tests hold it: through the C header alone.

#include <gtest/gtest.h>
#include <saol.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

namespace saol::test {

using Samples = std::vector<float>;
using Player = std::unique_ptr<saol_player, decltype(&saol_player_free)>;

inline const std::string kSources = SAOL_TEST_SOURCES, kBuilt = SAOL_TEST_PRODUCTS;

template <class Handle>
std::string messagesOf(Handle* handle, const saol_message* (*next)(Handle*)) {
  std::string text;
  while (const saol_message* message = next(handle)) text += message->formatted;
  return text;
}

inline std::string messagesOf(const Player& player) {
  return messagesOf(player.get(), saol_player_next_message);
}

/// Each step is expected to succeed.
class Parts {
 public:
  Parts() { option("seed", "1").option("memory-reserve", "1000000"); }

  saol_piece* get() const { return piece_.get(); }
  std::string messages() const { return messagesOf(get(), saol_piece_next_message); }

  Parts& option(const char* name, const char* value) {
    return expect(saol_piece_set_option(get(), name, value));
  }
  Parts& file(const std::string& path) { return expect(saol_piece_add_file(get(), path.c_str())); }
  Parts& memory(const char* name, const std::string& bytes) {
    return expect(saol_piece_add_memory(get(), name, bytes.data(), bytes.size()));
  }

  Player start() {
    saol_player* player = nullptr;
    expect(saol_piece_start(get(), &player));
    return {player, saol_player_free};
  }

 private:
  Parts& expect(saol_status status) {
    EXPECT_EQ(status, SAOL_OK) << messages();
    return *this;
  }

  std::unique_ptr<saol_piece, decltype(&saol_piece_free)> piece_{saol_piece_new(), saol_piece_free};
};

/// Up to `frames` frames, or to the end.
inline Samples render(const Player& player, size_t frames, size_t block = 128, const Samples& in = {}) {
  const size_t channels = saol_output_channels(player.get());
  Samples out(frames * channels);
  size_t done = 0;
  for (size_t given = block; given == block && done < frames; done += given) {
    given = saol_render(player.get(), in.empty() ? nullptr : &in[done * saol_input_channels(player.get())],
                        out.data() + done * channels, std::min(block, frames - done));
  }
  out.resize(done * channels);
  return out;
}

inline bool isAudible(const Samples& samples) {
  return std::ranges::any_of(samples, [](float sample) { return std::abs(sample) > 0.01F; });
}

inline saol_statistics statisticsOf(const Player& player) {
  saol_statistics statistics{};
  EXPECT_EQ(saol_get_statistics(player.get(), &statistics, sizeof statistics), SAOL_OK);
  return statistics;
}

inline saol_status sendMidi(const Player& player, const std::vector<uint8_t>& bytes,
                            uint64_t frame = SAOL_NOW) {
  return saol_send_midi(player.get(), bytes.data(), bytes.size(), frame);
}

}  // namespace saol::test
