#pragma once

#include "sasbf/bank/collection.h"
#include "sasbf/readers/load_bank.h"

namespace saol::sasbf {

/// Reads a RIFF file of type `sfbk` (draft 5.9.2). The waves point into its bytes. Throws InputError.
Collection readSoundFont(const ByteReader& file, const BankOptions& options, RepairLog& repairs);

}  // namespace saol::sasbf
