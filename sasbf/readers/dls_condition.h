#pragma once

#include <cstdint>

#include "support/riff.h"

namespace saol::sasbf {

/// Whether a list is meant for this synthesizer: it has no conditional chunk, or that chunk's program ends
/// with a value other than 0. A faulty program counts as false.
bool conditionHolds(const RiffList& list, uint32_t playbackRate, RepairLog& repairs);

}  // namespace saol::sasbf
