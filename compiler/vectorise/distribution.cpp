// Vectors along time. Instructions that share changing state, and those on a path between them, must advance
// together: they form a cluster. A cluster without true feedback runs many frames at once; the others run
// frame by frame, as many as possible in one loop so that their latencies overlap.

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "compiler/analysis/analysis.h"
#include "compiler/analysis/frame_dependences.h"
#include "compiler/ir/fold.h"
#include "compiler/transforms/passes.h"
#include "support/graph.h"

namespace saol::ir {
namespace {

/// Decides how the instructions of one cluster can run.
class Classifier {
 public:
  Classifier(const Unit& unit, const Effects& effects, const Variance& variance, const Block& cluster)
      : unit_(unit), effects_(effects), variance_(variance) {
    for (const ValueId id : cluster) {
      guard_ = unit[id].guard;
      visit(id);
    }
    for (const SlotId slot : readAhead_) serial_ = serial_ || advanced_.contains(slot);
  }

  Stage::Kind kind() const {
    return serial_ ? Stage::Kind::Serial : speculative_ ? Stage::Kind::Speculative : Stage::Kind::Vector;
  }

 private:
  void visit(const Block& block) {
    const size_t visibleBefore = visibleCounters_.size();
    for (const ValueId id : block) visit(id);
    visibleCounters_.resize(visibleBefore);
  }

  void visit(ValueId id) {
    const Instruction& instruction = unit_[id];
    if (isRareEvent(unit_, instruction)) {
      // The frames are done again when it is taken, so nothing may have happened that cannot be undone.
      speculative_ = true;
      serial_ = serial_ || committed_ || !loops_.empty();
      return;
    }
    check(instruction);
    if (instruction.op == Op::While) loops_.push_back(&instruction);
    visit(instruction.first);
    visit(instruction.second);
    if (instruction.op == Op::While) loops_.pop_back();
  }

  void check(const Instruction& instruction) {
    const auto slot = static_cast<SlotId>(instruction.immediate);
    switch (instruction.op) {
      case Op::Call: serial_ = true; break;
      case Op::Store: serial_ = serial_ || unit_.slots[slot].isState; break;
      case Op::Output: committed_ = true; break;
      case Op::Write:
        committed_ = true;
        for (const RegionId region : instruction.writes)
          serial_ = serial_ || !unit_.regions[region].isStreaming;
        break;
      case Op::Load:
        if (effects_.writesSlot[slot] && std::ranges::count(visibleCounters_, Counter{slot, guard_}) == 0)
          readAhead_.insert(slot);
        break;
      case Op::Advance:
        serial_ = serial_ || !advanced_.insert(slot).second || !advancesOncePerFrame(instruction);
        if (unit_.slots[slot].length == 1) visibleCounters_.emplace_back(slot, guard_);
        committed_ = committed_ || unit_.slots[slot].length > 1;
        break;
      default: break;
    }
  }

  bool advancesOncePerFrame(const Instruction& advance) const {
    const ValueId index = advance.operands[0];
    return !variance_.varies(index) && (loops_.empty() || (loops_.size() == 1 && differsEachTurn(index)));
  }

  /// An oparray call is skipped where its index is out of range, so only the checked arm of a Select counts.
  bool differsEachTurn(ValueId id) const {
    const Instruction& value = unit_[id];
    switch (value.op) {
      case Op::Load: {
        const Instruction& loop = *loops_.front();
        const bool inLoop =
            contains(unit_, loop.first, [&](const Instruction& inner) { return &inner == &value; }) ||
            contains(unit_, loop.second, [&](const Instruction& inner) { return &inner == &value; });
        return inLoop && std::abs(stepPerTurn(unit_, loop, value.immediate).value_or(0)) >= 1;
      }
      case Op::Convert:
      case Op::Floor: return differsEachTurn(value.operands[0]);
      case Op::Select: return value.checksIndex && differsEachTurn(value.operands[1]);
      case Op::Add:
      case Op::Subtract: return isConstant(unit_[value.operands[1]].op) && differsEachTurn(value.operands[0]);
      default: return false;
    }
  }

  const Unit& unit_;
  const Effects& effects_;
  const Variance& variance_;
  std::vector<const Instruction*> loops_;
  /// With the guard under which it has advanced.
  using Counter = std::pair<SlotId, std::optional<ValueId>>;
  std::vector<Counter> visibleCounters_;
  std::optional<ValueId> guard_;  ///< Of the present outermost instruction.
  std::set<SlotId> advanced_, readAhead_;
  bool serial_ = false;
  bool speculative_ = false;
  bool committed_ = false;
};

class Planner {
 public:
  Planner(const Unit& unit, const Block& frame) {
    const Effects effects(unit, frame);
    const Variance variance = varianceAcrossFrames(unit, frame);
    const Graph graph = dependencesOf(unit, frame);
    const Components components = stronglyConnectedComponents(graph);
    clusters_.resize(components.count);
    for (uint32_t node = 0; node < graph.size(); ++node) {
      Cluster& cluster = clusters_[components.of[node]];
      cluster.stage.body.push_back(frame[node]);
      cluster.position = node;
      for (const uint32_t next : graph[node]) {
        if (components.of[next] != components.of[node]) cluster.successors.insert(components.of[next]);
      }
    }
    for (Cluster& cluster : clusters_) {
      cluster.stage.kind = Classifier(unit, effects, variance, cluster.stage.body).kind();
      const Op op = unit[cluster.stage.body[0]].op;
      cluster.isCheap = cluster.stage.body.size() == 1 && (isPure(op) || op == Op::Exchange);
      for (const uint32_t next : cluster.successors) ++clusters_[next].waitingFor;
    }
    absorbShortPaths();
  }

  std::vector<Stage> schedule() {
    for (uint32_t id = 0; id < clusters_.size(); ++id) {
      if (clusters_[id].waitingFor == 0) makeReady(id);
    }
    while (!readyVector_.empty() || !readySerial_.empty()) {
      drain(readyVector_);
      drain(readySerial_);
    }
    return std::move(stages_);
  }

 private:
  struct Cluster {
    Stage stage;
    std::set<uint32_t> successors;
    uint32_t waitingFor = 0;
    uint32_t position = 0;  ///< Of its last instruction in the frame.
    bool isCheap = false;
  };
  /// Clusters by position, which keeps the instructions of an opcode or a guard together.
  using Ready = std::set<std::pair<uint32_t, uint32_t>>;

  bool isSerial(uint32_t id) const { return clusters_[id].stage.kind == Stage::Kind::Serial; }
  void makeReady(uint32_t id) {
    (isSerial(id) ? readySerial_ : readyVector_).emplace(clusters_[id].position, id);
  }

  /// A little arithmetic between two serial clusters costs less in their loop than a second loop does.
  void absorbShortPaths() {
    constexpr uint32_t kLongest = 6;
    constexpr uint32_t kFar = kLongest + 1;
    const auto count = static_cast<uint32_t>(clusters_.size());
    // The longest run of cheap clusters that comes from a serial one, and the shortest that leads to one.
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
      if (from[id] > 0 && from[id] + to[id] <= kLongest + 1) clusters_[id].stage.kind = Stage::Kind::Serial;
    }
  }

  void drain(Ready& ready) {
    while (!ready.empty()) {
      const Cluster& cluster = clusters_[ready.extract(ready.begin()).value().second];
      const Stage::Kind kind = cluster.stage.kind;
      if (stages_.empty() || stages_.back().kind != kind || kind == Stage::Kind::Speculative)
        stages_.push_back({kind, {}});
      Block& body = stages_.back().body;
      body.insert(body.end(), cluster.stage.body.begin(), cluster.stage.body.end());
      for (const uint32_t next : cluster.successors) {
        if (--clusters_[next].waitingFor == 0) makeReady(next);
      }
    }
  }

  std::vector<Cluster> clusters_;
  Ready readyVector_, readySerial_;
  std::vector<Stage> stages_;
};

}  // namespace

std::vector<Stage> planStages(Unit& unit, Block& frame) {
  introduceExchanges(unit, frame);
  return Planner(unit, frame).schedule();
}

}  // namespace saol::ir
