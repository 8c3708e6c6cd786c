#pragma once

#include <optional>
#include <span>

#include "api/compiling/source_piece.h"
#include "api/source.h"
#include "formats/bitstream/elements.h"

namespace saol::streams {

struct EncodeOptions {
  bool raw = false;       ///< sfront's layout in place of an ISO file.
  bool streamed = false;  ///< Score lines go into timed access units in place of the configuration.
  bool stripped = false;  ///< No symbol table.
};

/// The bytes of a bitstream file that plays like `piece`. `sources` are what has been added to it. Nothing
/// after an error, which is reported to the piece; what the format cannot hold is one.
///
/// An ISO file states its length. Where the score does not tell it, the piece is played to find it out.
std::optional<bitstream::Blob> encode(SourcePiece& piece, std::span<const Source> sources,
                                      const EncodeOptions& options);

}  // namespace saol::streams
