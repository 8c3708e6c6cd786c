#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "api/include/saol.h"
#include "api/piece.h"

namespace saol::c {

/// What a host asks of its performances. What it leaves open is decided at each start.
struct StartOptions {
  PerformanceOptions performance{.realTime = true};
  std::optional<uint64_t> seed;
  std::optional<bool> openEnded, midiDevice;
};

/// See saol_piece_set_option. A failure changes nothing.
saol_status setOption(std::string_view name, std::string_view value, PieceOptions& piece,
                      StartOptions& start);

}  // namespace saol::c
