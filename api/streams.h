#pragma once

// Bitstreams as the sources of a piece.

#include <memory>
#include <string>

#include "api/piece.h"
#include "formats/bitstream/decoder/event_decoder.h"
#include "support/byte_reader.h"

namespace saol {

/// Adds all that a raw stream or ISO file holds. Of a pipe it waits only for the configuration, and leaves
/// the access units to a Feeder. The orchestra becomes a text with no directive or string, so it names no
/// file. Throws InputError.
void addStream(Piece& piece, Source source);

/// The same for an AudioSpecificConfig, as a demultiplexer hands it over. The result turns the access units
/// that follow into scores for Performance::send; each performance needs a copy of its own.
streams::EventDecoder addAudioConfig(Piece& piece, Bytes config, const std::string& name);

}  // namespace saol
