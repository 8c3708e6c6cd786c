#pragma once

#include <algorithm>
#include <fstream>
#include <iterator>

#include "formats/bitstream/containers/audio_config.h"
#include "formats/bitstream/containers/stream_file.h"
#include "formats/bitstream/element_writer.h"
#include "tests/api/c/host.h"

namespace saol::test {

/// The orchestra of busy.saol as a stream, whose access units a test makes up.
class Demultiplexer {
 public:
  Demultiplexer() {
    std::ifstream file(kBuilt + "/busy.mp4", std::ios::binary);
    const bitstream::Blob bytes(std::istreambuf_iterator<char>(file), {});
    configuration_ = bitstream::readStreamFile(bytes, "busy.mp4").stream.configuration;
  }

  Player start() const {
    Parts parts;
    const bitstream::Blob config =
        bitstream::writeAudioConfig({.sampleRate = 32000, .channels = 2}, configuration_);
    EXPECT_EQ(saol_piece_add_audio_config(parts.get(), "stream", config.data(), config.size()), SAOL_OK);
    return parts.start();
  }

  bitstream::Symbol symbol(const std::string& name) const {
    return std::ranges::find(configuration_.names, name) - configuration_.names.begin();
  }

  bitstream::ScoreLine twang(float key) const {
    return {bitstream::NoteLine{.instrument = symbol("twang"), .duration = 0.1F, .pfields = {key, 100}}};
  }

  static saol_status send(const Player& player, const std::vector<bitstream::Event>& events, uint64_t frame) {
    BitWriter bits;
    bitstream::writeEvents(events, bits);
    const bitstream::Blob unit = std::move(bits).finish();
    return saol_send_access_unit(player.get(), unit.data(), unit.size(), frame);
  }

 private:
  bitstream::Configuration configuration_;
};

}  // namespace saol::test
