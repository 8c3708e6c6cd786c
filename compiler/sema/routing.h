#pragma once

// The routes and sends of the global block, with their names resolved (5.8.5.4, 5.8.5.5).

#include <vector>

#include "compiler/sema/context.h"

namespace saol::sema {

struct Route {
  SourceRange range;
  uint32_t bus = 0;
  std::vector<uint32_t> instruments;
};

struct Send {
  const syntax::Send* written = nullptr;
  uint32_t instrument = 0;
  std::vector<uint32_t> buses;
  bool takesOutputBus = false;
};

struct StatedWidth {
  uint32_t width = 1;
  SourceRange range;
};

struct Routing {
  std::vector<Route> routes;
  std::vector<Send> sends;
  /// By bus. The orchestra's channel counts state those of output_bus and input_bus.
  std::vector<std::optional<StatedWidth>> statedWidths;
  /// By instrument, as indexes in `routes` and `sends`.
  std::vector<std::vector<uint32_t>> routesOf, sendsOf;
};

/// Declares the buses, as yet without widths. A faulty statement is reported and left out.
Routing resolveRouting(const syntax::GlobalBlock& global, InstanceContext& globalContext);

}  // namespace saol::sema
