#pragma once

#include <cstdint>
#include <vector>

namespace saol {

/// For each node, the nodes that its edges lead to.
using Graph = std::vector<std::vector<uint32_t>>;

struct Components {
  uint32_t count = 0;
  /// The component of each node. Every edge between two components leads to the higher one.
  std::vector<uint32_t> of;
};

/// In linear time and without recursion, whatever the graph's depth.
Components stronglyConnectedComponents(const Graph& graph);

}  // namespace saol
