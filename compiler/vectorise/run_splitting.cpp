// An event that is due in the first frame of a run moves to the start of that frame, with the instructions
// that it depends on. That changes nothing as long as it shares no state with what came before it.

#include "compiler/vectorise/runs.h"

#include <algorithm>
#include <map>
#include <ranges>
#include <set>

#include "compiler/analysis/analysis.h"
#include "compiler/ir/builder.h"
#include "compiler/ir/fold.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

/// `if (advance(counter, 1) >= limit)`
struct Timer {
  ValueId advance, limit;
};

class RunSplitter {
 public:
  RunSplitter(Unit& unit, Block& frame, uint32_t lanes)
      : unit_(unit), frame_(frame), lanes_(lanes), builder_(unit), passed_(unit) {
    for (const ValueId id : frame) outermost_.emplace(id, outermost_.size());
    forEach(unit, frame, [&](ValueId id) {
      for (const ValueId operand : unit[id].operands) ++uses_[operand];
      if (writesSlot(unit[id].op)) ++writers_[unit[id].immediate];
    });
  }

  Runs run() {
    Runs runs;
    runs.start = builder_.collect([&] {
      for (const ValueId id : frame_) {
        if (!hoist(id)) pass(id);
      }
      for (const Timer& timer : timers_) runs.limits.push_back(rewind(timer).id());
    });
    std::erase_if(frame_, [&](ValueId id) { return removed_.contains(id); });
    return runs;
  }

 private:
  /// A Load or Advance may yet go with an event, so it is looked at then.
  void pass(ValueId id) {
    if (unit_[id].op == Op::Load || unit_[id].op == Op::Advance) {
      passedAccesses_[unit_[id].immediate].push_back(id);
    } else {
      forEach(unit_, {id}, [&](ValueId inner) { passed_.add(unit_[inner]); });
    }
  }

  std::optional<Timer> timerOf(const Instruction& event) const {
    const Instruction& test = unit_[event.operands[0]];
    if (test.op != Op::LessOrEqual || !outermost_.contains(test.operands[1])) return std::nullopt;
    const Instruction& advance = unit_[test.operands[1]];
    const bool counts = advance.guard == event.guard && advance.op == Op::Advance &&
                        advance.type == Type::Int && unit_.slots[advance.immediate].length == 1 &&
                        numberOf(unit_[advance.operands[1]]) == 1.0;
    if (!counts || writers_.at(advance.immediate) != 1 + writesIn(event, advance.immediate))
      return std::nullopt;

    const Instruction& limit = unit_[test.operands[0]];
    const bool isSteady = !outermost_.contains(test.operands[0]) ||
                          (limit.op == Op::Load && unit_.slots[limit.immediate].length == 1 &&
                           changesOnlyInEvents(limit.immediate, event));
    return isSteady && !isKnownShort(limit) ? std::optional(Timer{test.operands[1], test.operands[0]})
                                            : std::nullopt;
  }

  size_t writesIn(const Instruction& event, SlotId slot) const {
    size_t writes = 0;
    forEach(unit_, event.first,
            [&](ValueId id) { writes += writesSlot(unit_[id].op) && unit_[id].immediate == slot; });
    return writes;
  }

  bool changesOnlyInEvents(SlotId slot, const Instruction& event) const {
    const auto found = writers_.find(slot);
    return found == writers_.end() || found->second == writesIn(event, slot);
  }

  /// Such a delay line would cut every vector short.
  bool isKnownShort(const Instruction& limit) const {
    return limit.op == Op::Load && unit_.slots[limit.immediate].usualValue.value_or(lanes_) < lanes_;
  }

  /// The outermost instructions that `event` depends on, and how often those and the event use each.
  std::map<ValueId, size_t> sliceOf(ValueId event) const {
    std::map<ValueId, size_t> slice;
    Block pending;
    forEach(unit_, {event}, [&](ValueId id) { pending.push_back(id); });
    while (!pending.empty()) {
      const Instruction& user = unit_[pending.back()];
      pending.pop_back();
      for (const ValueId operand : user.operands) {
        if (outermost_.contains(operand) && ++slice[operand] == 1) pending.push_back(operand);
      }
    }
    return slice;
  }

  Block inFrameOrder(const std::map<ValueId, size_t>& slice) const {
    Block members;
    for (const auto& entry : slice) members.push_back(entry.first);
    std::ranges::sort(members, {}, [&](ValueId id) { return outermost_.at(id); });
    return members;
  }

  /// Those of the slice that the rest of the frame needs too.
  std::set<ValueId> sharedPart(const std::map<ValueId, size_t>& slice) const {
    std::set<ValueId> shared;
    const Block members = inFrameOrder(slice);
    for (const ValueId id : std::views::reverse(members)) {
      if (slice.at(id) < uses_.at(id)) shared.insert(id);
      if (shared.contains(id)) shared.insert(unit_[id].operands.begin(), unit_[id].operands.end());
    }
    return shared;
  }

  bool canGoFirst(const Instruction& instruction, const std::function<bool(ValueId)>& goesToo) const {
    if (instruction.op == Op::Input || instruction.op == Op::Output) return false;
    const auto isUsed = [&](RegionId region) {
      return passed_.readsRegion[region] || passed_.writesRegion[region];
    };
    if (passed_.writesAny(instruction.reads) || std::ranges::any_of(instruction.writes, isUsed)) return false;
    if (!touchesSlot(instruction.op)) return true;

    const bool writes = writesSlot(instruction.op);
    const auto slot = static_cast<SlotId>(instruction.immediate);
    if (passed_.writesSlot[slot] || (writes && passed_.readsSlot[slot])) return false;
    const auto earlier = passedAccesses_.find(slot);
    return earlier == passedAccesses_.end() || std::ranges::all_of(earlier->second, [&](ValueId id) {
             return goesToo(id) || (!writes && unit_[id].op == Op::Load);
           });
  }

  bool hoist(ValueId id) {
    const Instruction& event = unit_[id];
    if (event.op != Op::If || !event.rare) return false;
    const std::optional<Timer> timer = timerOf(event);
    if (!timer && !event.settles) return false;

    const std::map<ValueId, size_t> slice = sliceOf(id);
    const std::set<ValueId> shared = sharedPart(slice);
    const auto goesToo = [&](ValueId other) {
      return removed_.contains(other) || (slice.contains(other) && !shared.contains(other));
    };
    Block moved = inFrameOrder(slice);
    for (const ValueId member : moved) {
      const Op op = unit_[member].op;
      const bool isTimer = timer && member == timer->advance;
      if (isTimer ? shared.contains(member) : !isPure(op) && op != Op::Load && !readsMemory(op)) return false;
    }
    moved.push_back(id);
    if (contains(unit_, moved, [&](const Instruction& inner) {
          return !canGoFirst(inner, goesToo) || usesOuterTemporary(inner, event);
        }))
      return false;

    std::unordered_map<ValueId, ValueId> copies;
    builder_.splice(clone(unit_, moved, copies));
    for (const ValueId member : moved) {
      if (!shared.contains(member) && !(timer && member == timer->advance)) removed_.insert(member);
    }
    forEach(unit_, event.first, [&](ValueId inner) {
      if (writesSlot(unit_[inner].op)) --writers_[unit_[inner].immediate];
    });
    if (timer) timers_.push_back(*timer);
    return true;
  }

  /// Each stage has its own temporaries.
  bool usesOuterTemporary(const Instruction& access, const Instruction& event) const {
    return touchesSlot(access.op) && !unit_.slots[access.immediate].isState &&
           !changesOnlyInEvents(access.immediate, event);
  }

  /// The run counts its first frame again. Gives the number of frames before the timer is next due.
  Value rewind(const Timer& timer) {
    const Instruction& advance = unit_[timer.advance];
    builder_.moveTo({advance.range, advance.scope});
    const Variable counter(advance.immediate, builder_.integer(0));
    const Value now = counter.get();
    const Value isRunning = advance.guard ? Value(builder_, *advance.guard) : builder_.boolean(true);
    counter.set(now - toInt(isRunning));
    const Value limit = outermost_.contains(timer.limit)
                            ? Variable(unit_[timer.limit].immediate, builder_.integer(0)).get()
                            : Value(builder_, timer.limit);
    return select(isRunning, select(now < limit, limit - now, 1), kBlockFrames);
  }

  Unit& unit_;
  Block& frame_;
  uint32_t lanes_;
  Builder builder_;
  /// What stays in the frame, ahead of the present instruction.
  Effects passed_;
  std::map<SlotId, Block> passedAccesses_;
  std::map<ValueId, size_t> outermost_;  ///< With their positions.
  std::set<ValueId> removed_;
  std::map<ValueId, size_t> uses_;
  std::map<SlotId, size_t> writers_;  ///< Outside the events that have moved.
  std::vector<Timer> timers_;
};

}  // namespace

Runs splitIntoRuns(Unit& unit, Block& frame, uint32_t lanes) { return RunSplitter(unit, frame, lanes).run(); }

}  // namespace saol::ir
