// A Timer or a RingStep tells how many frames remain until its event, and a Once can fire only in the first
// frame of a call. So the frames are cut into runs in which events fall on the first frame alone. Each event
// then moves to the start of the run, with the instructions that it depends on, provided that it has no
// dependence on what came before it in the frame. In the frame, a counter just advances.

#include <map>
#include <ranges>
#include <set>

#include "compiler/analysis/dependence_distance.h"
#include "compiler/analysis/effects.h"
#include "compiler/ir/builder.h"
#include "compiler/vectorise/passes.h"

namespace saol::ir {
namespace {

class RunSplitter {
 public:
  RunSplitter(Unit& unit, PassContext& context)
      : unit_(unit), context_(context), builder_(unit), passed_(unit) {
    for (const ValueId id : unit.audio) positions_.emplace(id, positions_.size());
    forEach(unit, unit.audio, [&](ValueId id) {
      for (const ValueId operand : unit[id].operands) ++uses_[operand];
      if (writesSlot(unit[id].op)) ++writers_[unit[id].slot()];
    });
  }

  void run() {
    unit_.plan.runStart = builder_.collect([&] {
      for (const ValueId id : unit_.audio) {
        if (isPredictable(unit_[id])) hoist(id);
        if (!removed_.contains(id)) pass(id);
      }
      for (const ValueId counter : counters_) unit_.plan.runLimits.push_back(rewind(unit_[counter]).id());
    });
    std::erase_if(unit_.audio, [&](ValueId id) { return removed_.contains(id); });
  }

 private:
  /// The outermost instructions that an event depends on, and how often those and the event use each.
  using Slice = std::map<ValueId, size_t>;

  /// A Load may yet move with a later event, so it is kept apart.
  void pass(ValueId id) {
    if (unit_[id].op == Op::Load) {
      passedLoads_[unit_[id].slot()].push_back(id);
    } else {
      forEachIn(unit_, id, [&](ValueId inner) { passed_.add(unit_[inner]); });
    }
  }

  bool isPredictable(const Instruction& event) const {
    const bool isTimed = event.op == Op::Timer || event.op == Op::RingStep;
    if ((!isTimed && event.op != Op::Once) || unit_.slots[event.slot()].length != 1) return false;
    const Instruction& limit = unit_[event.operands[1]];
    const bool isLimitInvariant =
        !positions_.contains(event.operands[1]) ||
        (limit.op == Op::Load && unit_.slots[limit.slot()].length == 1 && changesOnlyIn(event, limit.slot()));
    // Short runs would cut every vector short.
    return isLimitInvariant && (!isTimed || (changesOnlyIn(event, event.slot()) &&
                                             !isLikelyShorterThan(unit_, event, unit_.plan.frameLanes)));
  }

  /// Not counting the events that have moved already.
  bool changesOnlyIn(const Instruction& event, SlotId slot) const {
    size_t writes = event.slot() == slot;
    forEach(unit_, event.first,
            [&](ValueId id) { writes += writesSlot(unit_[id].op) && unit_[id].slot() == slot; });
    const auto found = writers_.find(slot);
    return found == writers_.end() || found->second == writes;
  }

  Slice sliceOf(ValueId event) const {
    Slice slice;
    Block pending;
    forEachIn(unit_, event, [&](ValueId id) { pending.push_back(id); });
    while (!pending.empty()) {
      const Instruction& user = unit_[pending.back()];
      pending.pop_back();
      for (const ValueId operand : user.operands) {
        if (positions_.contains(operand) && ++slice[operand] == 1) pending.push_back(operand);
      }
    }
    return slice;
  }

  Block inFrameOrder(const Slice& slice) const {
    Block members;
    for (const auto& entry : slice) members.push_back(entry.first);
    std::ranges::sort(members, {}, [&](ValueId id) { return positions_.at(id); });
    return members;
  }

  /// The members of a slice that nothing else in the frame needs.
  std::set<ValueId> exclusivePart(const Slice& slice, const Block& members) const {
    std::set<ValueId> shared;
    std::set<ValueId> exclusive;
    for (const ValueId id : std::views::reverse(members)) {
      if (shared.contains(id) || slice.at(id) < uses_.at(id)) {
        shared.insert(unit_[id].operands.begin(), unit_[id].operands.end());
      } else {
        exclusive.insert(id);
      }
    }
    return exclusive;
  }

  /// Whether an instruction can run ahead of all that has stayed in the frame so far.
  bool canGoFirst(const Instruction& instruction, const std::set<ValueId>& leaving) const {
    if (instruction.op == Op::Input || instruction.op == Op::Output) return false;
    const auto isUsed = [&](RegionId region) {
      return passed_.readsRegion[region] || passed_.writesRegion[region];
    };
    if (passed_.writesAny(instruction.reads) || std::ranges::any_of(instruction.writes, isUsed)) return false;
    if (!touchesSlot(instruction.op)) return true;

    const SlotId slot = instruction.slot();
    if (passed_.writesSlot[slot]) return false;
    if (!writesSlot(instruction.op)) return true;
    const auto loads = passedLoads_.find(slot);
    const auto leaves = [&](ValueId load) { return removed_.contains(load) || leaving.contains(load); };
    return !passed_.readsSlot[slot] &&
           (loads == passedLoads_.end() || std::ranges::all_of(loads->second, leaves));
  }

  /// The start of a run has temporaries of its own.
  bool sharesTemporary(const Instruction& access, const Instruction& event) const {
    return touchesSlot(access.op) && !unit_.slots[access.slot()].isState &&
           !changesOnlyIn(event, access.slot());
  }

  void hoist(ValueId id) {
    Instruction& event = unit_[id];
    const Slice slice = sliceOf(id);
    Block moved = inFrameOrder(slice);
    if (!std::ranges::all_of(moved, [&](ValueId member) { return onlyComputes(unit_[member].op); })) return;
    const std::set<ValueId> leaving = exclusivePart(slice, moved);
    moved.push_back(id);
    const auto mustStay = [&](const Instruction& inner) {
      return !canGoFirst(inner, leaving) || sharesTemporary(inner, event);
    };
    if (contains(unit_, moved, mustStay)) return;

    ValueMap copies;
    builder_.splice(clone(unit_, moved, copies));
    removed_.insert(leaving.begin(), leaving.end());
    forEach(unit_, event.first, [&](ValueId inner) {
      if (writesSlot(unit_[inner].op)) --writers_[unit_[inner].slot()];
    });
    if (event.op == Op::Once) {
      removed_.insert(id);
      return context_.count(Transform::SplitAtOnce);
    }
    context_.count(event.op == Op::Timer ? Transform::SplitAtTimer : Transform::SplitAtRing);
    counters_.push_back(copies.at(id));
    event.op = Op::Advance;
    event.operands[1] = builder_.integer(1).id();
    event.first.clear();
  }

  /// The start of the run has counted the first frame, which the frame itself counts again. Gives the number
  /// of frames before the next event.
  Value rewind(const Instruction& counter) {
    builder_.moveTo({counter.range, counter.scope});
    const Variable count(counter.slot(), builder_.integer(0));
    const Value now = count.get();
    const Value isRunning = counter.predicate ? Value(builder_, *counter.predicate) : builder_.boolean(true);
    count.set(now - toInt(isRunning));
    // The event may have changed the limit.
    const Instruction& given = unit_[counter.operands[1]];
    const Value limit = given.op == Op::Load && unit_.slots[given.slot()].length == 1
                            ? Variable(given.slot(), builder_.integer(0)).get()
                            : Value(builder_, counter.operands[1]);
    return select(isRunning, select(now < limit, limit - now, 1), kBlockFrames);
  }

  Unit& unit_;
  PassContext& context_;
  Builder builder_;
  /// What stays in the frame ahead of the present instruction, but for outermost Loads.
  Effects passed_;
  std::map<SlotId, Block> passedLoads_;
  std::map<ValueId, size_t> positions_;  ///< Of the outermost instructions.
  std::set<ValueId> removed_;
  std::map<ValueId, size_t> uses_;
  std::map<SlotId, size_t> writers_;
  Block counters_;  ///< The Timers and RingSteps at the start of the run.
};

void splitRuns(Unit& unit, PassContext& context) { RunSplitter(unit, context).run(); }

}  // namespace

constexpr Pass kSplitRuns{"split-runs", splitRuns};

}  // namespace saol::ir
