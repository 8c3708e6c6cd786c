#pragma once

#include "sasbf/bank/collection.h"
#include "support/byte_reader.h"

namespace saol::sasbf {

/// Reads a RIFF file of type `DLS ` (5.13.2). The waves point into its bytes. Throws InputError.
Collection readDls(const ByteReader& file, uint32_t playbackRate, RepairLog& repairs);

}  // namespace saol::sasbf
