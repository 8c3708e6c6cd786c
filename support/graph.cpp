#include "support/graph.h"

#include <cstddef>
#include <limits>
#include <ranges>
#include <utility>

namespace saol {
namespace {

/// The nodes in the order in which a depth-first search leaves them. Roots are tried from the last node, so
/// that unrelated nodes end up in their own order.
std::vector<uint32_t> finishingOrder(const Graph& graph) {
  std::vector<uint32_t> order;
  std::vector<bool> seen(graph.size());
  std::vector<std::pair<uint32_t, size_t>> path;
  for (auto root = static_cast<uint32_t>(graph.size()); root-- > 0;) {
    if (!seen[root]) path.emplace_back(root, 0);
    seen[root] = true;
    while (!path.empty()) {
      auto& [node, edge] = path.back();
      if (edge == graph[node].size()) {
        order.push_back(node);
        path.pop_back();
      } else if (const uint32_t next = graph[node][edge++]; !seen[next]) {
        seen[next] = true;
        path.emplace_back(next, 0);
      }
    }
  }
  return order;
}

}  // namespace

// Kosaraju's algorithm.
Components stronglyConnectedComponents(const Graph& graph) {
  constexpr uint32_t kNone = std::numeric_limits<uint32_t>::max();
  Graph reversed(graph.size());
  for (uint32_t node = 0; node < graph.size(); ++node) {
    for (const uint32_t next : graph[node]) reversed[next].push_back(node);
  }

  Components components{0, std::vector<uint32_t>(graph.size(), kNone)};
  const std::vector<uint32_t> order = finishingOrder(graph);
  for (const uint32_t root : std::views::reverse(order)) {
    if (components.of[root] != kNone) continue;
    std::vector<uint32_t> pending{root};
    while (!pending.empty()) {
      const uint32_t node = pending.back();
      pending.pop_back();
      if (components.of[node] != kNone) continue;
      components.of[node] = components.count;
      pending.insert(pending.end(), reversed[node].begin(), reversed[node].end());
    }
    ++components.count;
  }
  return components;
}

}  // namespace saol
