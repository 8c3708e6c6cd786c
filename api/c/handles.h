#pragma once

// What the opaque pointers of saol.h point to.

#include <memory>
#include <mutex>
#include <optional>

#include "api/c/message_queue.h"
#include "api/options.h"
#include "api/piece.h"
#include "formats/bitstream/decoder/event_decoder.h"

struct saol_piece {
  std::unique_ptr<saol::Piece> piece;
  saol::HostOptions options{.performance = {.realTime = true}};
  std::optional<saol::streams::EventDecoder> decoder;
  saol::c::MessageQueue messages;
  size_t diagnosticsQueued = 0;
};

struct saol_player {
  std::unique_ptr<saol::Performance> performance;
  std::optional<saol::streams::EventDecoder> decoder;
  std::mutex sendMutex;  ///< For the decoder, and for changing a part of the scene.
  mutable saol::c::MessageQueue messages;
};

namespace saol::c {

/// With saol_has_compiler, all that differs between libsaol and libsaol-runtime.
std::unique_ptr<Piece> makePiece();

}  // namespace saol::c
