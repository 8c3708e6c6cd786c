// The only state that a vector of frames can change is a counter, whose values are prefix sums, and the
// points of a streaming buffer. Any other change is a true recurrence, unless it happens only in an event.

#include "compiler/vectorise/stage_kind.h"

#include <map>
#include <set>

#include "compiler/analysis/dependence_distance.h"

namespace saol::ir {
namespace {

/// Each is held against all others of its array.
constexpr size_t kMaxCountersPerArray = 64;

class Classifier {
 public:
  Classifier(const Unit& unit, const FrameAnalyses& frame) : unit_(unit), frame_(frame) {}

  Stage::Kind run(Instructions cluster) {
    for (const ValueId id : cluster) {
      predicate_ = unit_[id].predicate;
      visit(id);
    }
    for (const SlotId slot : readBeforeCounting_) require(!counted_.contains(slot));
    return isSerial_ ? Stage::Kind::Serial : hasEvent_ ? Stage::Kind::Speculative : Stage::Kind::Vector;
  }

 private:
  /// A counter that has advanced, and the predicate under which it did.
  using Counter = std::pair<SlotId, std::optional<ValueId>>;

  /// Which element of its slot a counting instruction changes.
  struct Element {
    const Loop* loop;
    std::optional<Affine> index;
  };

  void require(bool holds) { isSerial_ = isSerial_ || !holds; }

  void visit(const Block& block) {
    const size_t visibleBefore = visibleCounters_.size();
    for (const ValueId id : block) visit(id);
    visibleCounters_.resize(visibleBefore);
  }

  void visit(ValueId id) {
    const Instruction& instruction = unit_[id];
    if (counts(instruction.op)) visitCounter(instruction);
    if (isEvent(unit_, instruction)) {
      // The frames are done again when it happens, so nothing may have been done that cannot be undone.
      hasEvent_ = true;
      return require(!hasCommitted_ && loops_.empty());
    }
    visitEffect(instruction);
    if (instruction.op == Op::While) loops_.push_back(&frame_.ranges.loops()[id]);
    visit(instruction.first);
    visit(instruction.second);
    if (instruction.op == Op::While) loops_.pop_back();
  }

  void visitEffect(const Instruction& instruction) {
    const Op op = instruction.op;
    hasCommitted_ = hasCommitted_ || op == Op::Output || writesMemory(op) || instruction.spendsBudget();
    require(op != Op::Call && (op != Op::Store || !unit_.slots[instruction.slot()].isState));
    for (const RegionId region : instruction.writes)
      require(op == Op::RingWrite || unit_.regions[region].isStreaming);
    if (op == Op::Load && frame_.effects.writesSlot[instruction.slot()] &&
        std::ranges::count(visibleCounters_, Counter{instruction.slot(), predicate_}) == 0)
      readBeforeCounting_.insert(instruction.slot());
  }

  /// No element may advance twice in a frame.
  void visitCounter(const Instruction& counter) {
    const SlotId slot = counter.slot();
    require(!frame_.uniformity.varies(counter.index()) && loops_.size() <= 1);
    Element element{loops_.empty() ? nullptr : loops_.front()};
    if (element.loop) {
      element.index = element.loop->affine(counter.index());
      require(element.index && element.index->stride != 0 && isProvedExact(*element.index, frame_.ranges));
    }
    std::vector<Element>& others = counted_[slot];
    require(others.size() < kMaxCountersPerArray);
    if (isSerial_) return;
    for (const Element& other : others) {
      require(element.loop && other.loop == element.loop &&
              distanceBetween(*other.index, *element.index).kind == Distance::Kind::Independent);
    }
    others.push_back(std::move(element));

    // Only single counters are put back after an event.
    if (unit_.slots[slot].length == 1) {
      visibleCounters_.emplace_back(slot, predicate_);
    } else {
      hasCommitted_ = true;
    }
  }

  const Unit& unit_;
  const FrameAnalyses& frame_;
  std::vector<const Loop*> loops_;
  std::vector<Counter> visibleCounters_;
  std::optional<ValueId> predicate_;  ///< Of the present outermost instruction.
  std::map<SlotId, std::vector<Element>> counted_;
  std::set<SlotId> readBeforeCounting_;
  bool isSerial_ = false;
  bool hasEvent_ = false;
  bool hasCommitted_ = false;
};

}  // namespace

Stage::Kind stageKindOf(const Unit& unit, const FrameAnalyses& frame, Instructions cluster) {
  return Classifier(unit, frame).run(cluster);
}

}  // namespace saol::ir
