#pragma once

#include <set>
#include <vector>

#include "compiler/sema/routing.h"

namespace saol::sema {

/// The instruments in the order in which they run (5.8.5.6); as written, where nothing says otherwise.
/// `outbusWriters` has, for each bus, the instruments that `outbus` to it. A loop of `sequence`s is reported.
std::vector<uint32_t> sequenceOrder(const syntax::GlobalBlock& global, const Routing& routing,
                                    const std::vector<std::set<uint32_t>>& outbusWriters,
                                    const OrchestraContext& orchestra, Diagnostics& diagnostics);

}  // namespace saol::sema
