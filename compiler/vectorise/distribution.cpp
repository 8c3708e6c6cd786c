// Loop distribution of the frames. The strongly connected components of the dependence graph, called
// clusters, must each advance together. A cluster without a true recurrence runs many frames at once. The
// others run frame by frame, as many as possible in one loop so that their latencies overlap.

#include <set>

#include "compiler/analysis/frame_dependences.h"
#include "compiler/vectorise/passes.h"
#include "compiler/vectorise/stage_kind.h"

namespace saol::ir {
namespace {

/// Makes an Exchange of the Store of each first-order recurrence, which then stands in for its Load: in lanes
/// it shifts a vector. Its users may now come before it, until the frame is put in the order of its
/// dependences.
size_t introduceExchanges(Unit& unit) {
  ValueMap exchanges;
  for (const auto& [slot, recurrence] : findFirstOrderRecurrences(unit)) {
    Instruction& store = unit[unit.audio[recurrence.store]];
    store.op = Op::Exchange;
    store.type = unit.slots[slot].type;
    exchanges[unit.audio[recurrence.load]] = unit.audio[recurrence.store];
  }
  std::erase_if(unit.audio, [&](ValueId id) { return exchanges.contains(id); });
  forEach(unit, unit.audio, [&](ValueId id) { replaceOperands(unit[id], exchanges); });
  return exchanges.size();
}

class Distributor {
 public:
  explicit Distributor(Unit& unit) : unit_(unit) {
    const FrameAnalyses analyses(unit);
    const Graph graph = frameDependences(unit);
    const Components components = stronglyConnectedComponents(graph);
    clusters_.resize(components.count);
    for (uint32_t node = 0; node < graph.size(); ++node) {
      Cluster& cluster = clusters_[components.of[node]];
      cluster.body.push_back(unit.audio[node]);
      cluster.position = node;
      for (const uint32_t next : graph[node]) {
        if (components.of[next] != components.of[node]) cluster.successors.insert(components.of[next]);
      }
    }
    for (Cluster& cluster : clusters_) {
      cluster.kind = stageKindOf(unit, analyses, cluster.body);
      const Op op = unit[cluster.body[0]].op;
      cluster.isCheap = cluster.body.size() == 1 && (isPure(op) || op == Op::Exchange);
      for (const uint32_t next : cluster.successors) ++clusters_[next].waitingFor;
    }
    absorbShortPaths();
  }

  /// A topological order that changes between vector and serial code as seldom as it can.
  void schedule() {
    unit_.audio.clear();
    for (uint32_t id = 0; id < clusters_.size(); ++id) {
      if (clusters_[id].waitingFor == 0) makeReady(id);
    }
    while (!readyVector_.empty() || !readySerial_.empty()) {
      drain(readyVector_);
      drain(readySerial_);
    }
  }

 private:
  struct Cluster {
    Block body;
    Stage::Kind kind = Stage::Kind::Serial;
    std::set<uint32_t> successors;
    uint32_t waitingFor = 0;
    uint32_t position = 0;  ///< Of its last instruction in the frame.
    bool isCheap = false;
  };
  /// Clusters by position, which keeps the instructions of an opcode or a predicate together.
  using Ready = std::set<std::pair<uint32_t, uint32_t>>;

  bool isSerial(uint32_t id) const { return clusters_[id].kind == Stage::Kind::Serial; }
  void makeReady(uint32_t id) {
    (isSerial(id) ? readySerial_ : readyVector_).emplace(clusters_[id].position, id);
  }

  /// A little arithmetic between two serial clusters costs less in their loop than a second loop does.
  void absorbShortPaths() {
    constexpr uint32_t kMaxPath = 6;
    constexpr uint32_t kFar = kMaxPath + 1;
    const auto count = static_cast<uint32_t>(clusters_.size());
    // The longest path of cheap clusters that comes from a serial one, and the shortest that leads to one.
    std::vector<uint32_t> from(count, 0);
    std::vector<uint32_t> to(count, kFar);
    for (uint32_t id = 0; id < count; ++id) {
      if (!isSerial(id) && from[id] == 0) continue;
      const uint32_t distance = isSerial(id) ? 1 : clusters_[id].isCheap ? from[id] + 1 : kFar;
      for (const uint32_t next : clusters_[id].successors) from[next] = std::max(from[next], distance);
    }
    for (uint32_t id = count; id-- > 0;) {
      for (const uint32_t next : clusters_[id].successors) to[id] = std::min(to[id], to[next] + 1);
      to[id] = isSerial(id) ? 0 : clusters_[id].isCheap ? to[id] : kFar;
    }
    for (uint32_t id = 0; id < count; ++id) {
      if (from[id] > 0 && from[id] + to[id] <= kMaxPath + 1) clusters_[id].kind = Stage::Kind::Serial;
    }
  }

  void drain(Ready& ready) {
    while (!ready.empty()) {
      const Cluster& cluster = clusters_[ready.extract(ready.begin()).value().second];
      std::vector<Stage>& stages = unit_.plan.stages;
      // An event sends a whole stage back to single frames, so each speculative cluster has its own.
      if (stages.empty() || stages.back().kind != cluster.kind || cluster.kind == Stage::Kind::Speculative)
        stages.push_back({cluster.kind});
      stages.back().size += cluster.body.size();
      unit_.audio.insert(unit_.audio.end(), cluster.body.begin(), cluster.body.end());
      for (const uint32_t next : cluster.successors) {
        if (--clusters_[next].waitingFor == 0) makeReady(next);
      }
    }
  }

  Unit& unit_;
  std::vector<Cluster> clusters_;
  Ready readyVector_, readySerial_;
};

void distribute(Unit& unit, PassContext& context) {
  context.count(Transform::ShiftRecurrence, introduceExchanges(unit));
  Distributor(unit).schedule();
  for (const Stage& stage : unit.plan.stages) {
    context.count(stage.kind == Stage::Kind::Vector        ? Transform::VectorStage
                  : stage.kind == Stage::Kind::Speculative ? Transform::SpeculativeStage
                                                           : Transform::SerialStage);
  }
}

}  // namespace

constexpr Pass kDistribute{"distribute", distribute};

}  // namespace saol::ir
