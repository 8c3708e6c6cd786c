#include "compiler/sema/sequence.h"

#include <algorithm>
#include <ranges>

#include "compiler/syntax/limits.h"
#include "support/graph.h"

namespace saol::sema {
namespace {

constexpr size_t kMaxConnections = 1 << 18;

/// Empty of edges where the statements form a loop.
Graph statedOrder(const syntax::GlobalBlock& global, const OrchestraContext& orchestra,
                  Diagnostics& diagnostics) {
  struct Step {
    uint32_t from, to;
    const syntax::Name* name;
  };
  std::vector<Step> steps;
  Graph later(orchestra.instruments.size());
  for (const syntax::Names& sequence : global.sequences) {
    std::optional<uint32_t> previous;
    for (const syntax::Name& name : sequence) {
      const std::optional<uint32_t> next = orchestra.findInstrument(name, diagnostics);
      if (previous && next) {
        later[*previous].push_back(*next);
        steps.push_back({*previous, *next, &name});
      }
      previous = next;
    }
  }
  const Components components = stronglyConnectedComponents(later);
  const auto loop = std::find_if(steps.rbegin(), steps.rend(), [&](const Step& step) {
    return components.of[step.from] == components.of[step.to];
  });
  if (loop == steps.rend()) return later;
  diagnostics.error(
      loop->name->range,
      fmt::format("the sequence statements make '{}' run before itself [5.8.5.6]", loop->name->text));
  return Graph(later.size());
}

std::vector<bool> reachedFrom(const Graph& later, uint32_t start) {
  std::vector<bool> reached(later.size());
  reached[start] = true;
  for (std::vector<uint32_t> pending{start}; !pending.empty();) {
    const uint32_t node = pending.back();
    pending.pop_back();
    for (const uint32_t next : later[node]) {
      if (!reached[next]) pending.push_back(next);
      reached[next] = true;
    }
  }
  return reached;
}

/// Puts each effect after the writers of its buses, unless it is before them already. In a loop the latest
/// send runs last, so its edges are added first.
void addDefaults(Graph& later, const Routing& routing, const std::vector<std::set<uint32_t>>& writers) {
  size_t connections = 0;
  for (const Send& send : std::views::reverse(routing.sends)) {
    const std::vector<bool> followsEffect = reachedFrom(later, send.instrument);
    for (const uint32_t bus : send.buses) {
      connections += writers[bus].size();
      if (connections > kMaxConnections) {
        throw syntax::LimitPassed(
            send.written->range,
            fmt::format("the orchestra passes the limit of {} connections between instruments",
                        kMaxConnections));
      }
      for (const uint32_t writer : writers[bus]) {
        if (!followsEffect[writer]) later[writer].push_back(send.instrument);
      }
    }
  }
}

}  // namespace

std::vector<uint32_t> sequenceOrder(const syntax::GlobalBlock& global, const Routing& routing,
                                    const std::vector<std::set<uint32_t>>& outbusWriters,
                                    const OrchestraContext& orchestra, Diagnostics& diagnostics) {
  Graph later = statedOrder(global, orchestra, diagnostics);
  std::vector<std::set<uint32_t>> routed(outbusWriters.size());
  for (const Route& route : routing.routes)
    routed[route.bus].insert(route.instruments.begin(), route.instruments.end());
  addDefaults(later, routing, routed);
  // The standard leaves these open; an effect should hear them.
  addDefaults(later, routing, outbusWriters);

  enum class Place { First, Anywhere, Last };
  std::vector<Place> places(later.size(), Place::Anywhere);
  for (const Send& send : routing.sends) {
    if (send.takesOutputBus) places[send.instrument] = Place::Last;
  }
  if (const auto* startup = orchestra.instrumentNames.find("startup")) places[startup->value] = Place::First;

  std::vector<uint32_t> waitingFor(later.size());
  for (const std::vector<uint32_t>& followers : later) {
    for (const uint32_t follower : followers) ++waitingFor[follower];
  }
  std::set<std::pair<Place, uint32_t>> ready;
  for (uint32_t instrument = 0; instrument < later.size(); ++instrument) {
    if (waitingFor[instrument] == 0) ready.emplace(places[instrument], instrument);
  }
  std::vector<uint32_t> order;
  while (!ready.empty()) {
    order.push_back(ready.extract(ready.begin()).value().second);
    for (const uint32_t follower : later[order.back()]) {
      if (--waitingFor[follower] == 0) ready.emplace(places[follower], follower);
    }
  }
  return order;
}

}  // namespace saol::sema
