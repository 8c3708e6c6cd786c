// Slower statements and calls in faster code run "the first time" (COR1 1.11 to 1.13), which lowering writes
// as Once blocks. If the branches and loops around such a block are uniform across the rounds of its pass
// (frames or control periods), it runs in the first round or never. It can then run at the end of the slower
// pass instead, with a copy of them, unless it has a dependence on what precedes it in that first round.

#include <algorithm>
#include <limits>
#include <map>
#include <set>

#include "compiler/analysis/effects.h"
#include "compiler/analysis/liveness.h"
#include "compiler/analysis/uniformity.h"
#include "compiler/transforms/passes.h"

namespace saol::ir {
namespace {

constexpr size_t kNever = std::numeric_limits<size_t>::max();

/// The position in the pass at which a slot or region is first read and first written.
struct FirstUse {
  size_t read = kNever;
  size_t write = kNever;

  bool conflictsAhead(size_t position, bool writing) const {
    return write < position || (writing && read < position);
  }
};

class RateSplitter {
 public:
  RateSplitter(Unit& unit, Rate from)
      : unit_(unit), from_(from), pass_(unit.pass(from)), control_(unit, unit.control) {}

  /// Iterates, since a block that has to stay may keep others from moving. Gives the number that moved.
  size_t run() {
    forEach(unit_, pass_, [&](ValueId id) {
      if (unit_[id].op == Op::Once && unit_[id].rate < from_) moving_.insert(id);
    });
    while (!moving_.empty()) {
      const Uniformity uniformity = analyse();
      const size_t candidates = moving_.size();
      rejectUnmovable(pass_, uniformity);
      if (moving_.size() < candidates) continue;
      move(uniformity);
      break;
    }
    return moving_.size();
  }

 private:
  /// Records what the code that stays behind uses, and finds what varies from round to round.
  Uniformity analyse() {
    slots_.assign(unit_.slots.size(), {});
    regions_.assign(unit_.regions.size(), {});
    positions_.clear();
    firstOfFlag_.clear();
    clock_ = 0;
    record(pass_, std::nullopt);
    if (from_ == Rate::Control) record(unit_.audio, std::nullopt);
    return {unit_, pass_, [this](const Instruction& instruction) { return isSource(instruction); }};
  }

  void record(const Block& block, std::optional<size_t> loopStart) {
    for (const ValueId id : block) {
      const Instruction& instruction = unit_[id];
      const size_t position = ++clock_;
      if (instruction.op == Op::Once) {
        positions_[id] = position;
        firstOfFlag_.try_emplace(instruction.slot(), position);
      }
      if (moving_.contains(id)) continue;
      // All of a loop counts as ahead of a block in it, because of earlier iterations. An opcode's state is
      // the exception: whichever iteration touched it has passed its Once blocks first.
      const auto at = [&](bool isOpcodeState) {
        return isOpcodeState ? position : loopStart.value_or(position);
      };
      const auto note = [](size_t& first, size_t when) { first = std::min(first, when); };
      if (touchesSlot(instruction.op)) {
        const size_t when = at(unit_.slots[instruction.slot()].owner.has_value());
        if (readsSlot(instruction.op)) note(slots_[instruction.slot()].read, when);
        if (writesSlot(instruction.op)) note(slots_[instruction.slot()].write, when);
      }
      for (const RegionId region : instruction.reads)
        note(regions_[region].read, at(unit_.regions[region].isOpcodeState));
      for (const RegionId region : instruction.writes)
        note(regions_[region].write, at(unit_.regions[region].isOpcodeState));
      const std::optional<size_t> inner =
          instruction.op == Op::While ? loopStart.value_or(position) : loopStart;
      record(instruction.first, inner);
      record(instruction.second, inner);
    }
  }

  /// Control lines and other notes act between k-passes, but between frames only on the points of tables.
  bool changesBetweenRounds(RegionId id) const {
    const Region& region = unit_.regions[id];
    return from_ == Rate::Control ? region.changesOutside : region.isShared && !region.isAlwaysReadable;
  }

  /// A block that joins the k-pass comes ahead of the k-passes of younger notes and later instruments.
  bool meetsOtherNotes(RegionId id, bool writing) const {
    return unit_.regions[id].isShared && (writing || control_.writesRegion[id]);
  }

  bool isSource(const Instruction& instruction) const {
    if (instruction.op == Op::Input || instruction.op == Op::Call) return true;
    if (readsSlot(instruction.op) && writesSlot(instruction.op)) return true;
    if (instruction.op == Op::Load) {
      const Slot& slot = unit_.slots[instruction.slot()];
      return slot.isState &&
             (slots_[instruction.slot()].write != kNever || (slot.isControl && from_ == Rate::Control));
    }
    return std::ranges::any_of(instruction.reads, [&](RegionId region) {
      return regions_[region].write != kNever || changesBetweenRounds(region);
    });
  }

  void rejectUnmovable(const Block& block, const Uniformity& uniformity) {
    for (const ValueId id : block) {
      if (moving_.contains(id) && (uniformity.isDivergent(id) || !canMove(id, uniformity))) moving_.erase(id);
      if (moving_.contains(id)) continue;
      rejectUnmovable(unit_[id].first, uniformity);
      rejectUnmovable(unit_[id].second, uniformity);
    }
  }

  bool canMove(ValueId once, const Uniformity& uniformity) const {
    const SlotId flag = unit_[once].slot();
    // The calls of an oparray share their flags, and only the first to reach a state runs the block.
    const size_t position = firstOfFlag_.at(flag);
    bool possible = slots_[flag].write >= positions_.at(once);
    std::set<ValueId> inside;
    forEachIn(unit_, once, [&](ValueId id) { inside.insert(id); });
    for (const ValueId id : inside) {
      const auto isAvailable = [&](ValueId operand) {
        return inside.contains(operand) || !uniformity.varies(operand);
      };
      possible = possible && std::ranges::all_of(unit_[id].operands, isAvailable) &&
                 canRunEarly(unit_[id], position, uniformity);
    }
    return possible;
  }

  bool canRunEarly(const Instruction& instruction, size_t position, const Uniformity& uniformity) const {
    if (instruction.op == Op::Input) return false;
    if (touchesSlot(instruction.op)) {
      const Slot& slot = unit_.slots[instruction.slot()];
      const FirstUse& use = slots_[instruction.slot()];
      if (!slot.isState && instruction.op == Op::Load)
        return use.write == kNever || !uniformity.temporaryVaries(instruction.slot());
      if (slot.isControl && from_ == Rate::Control) return false;
      return !use.conflictsAhead(position, writesSlot(instruction.op));
    }
    const auto conflicts = [&](const Memory& memory, bool writing) {
      return std::ranges::any_of(memory, [&](RegionId region) {
        return regions_[region].conflictsAhead(position, writing) ||
               (from_ == Rate::Control ? changesBetweenRounds(region) : meetsOtherNotes(region, writing));
      });
    };
    return !conflicts(instruction.reads, false) && !conflicts(instruction.writes, true);
  }

  /// The moving blocks in `block` and the uniform code around them, by the names that `copies` gives.
  Block uniformPart(const Block& block, const Uniformity& uniformity, const ValueMap& copies) {
    Block kept;
    for (const ValueId id : block) {
      const Instruction& original = unit_[id];
      Instruction& copy = unit_[copies.at(id)];
      if (moving_.contains(id)) {
        forEachIn(unit_, copies.at(id), [&](ValueId inner) { moved_.insert(inner); });
      } else {
        const bool setsTemporary = original.op == Op::Store && !unit_.slots[original.slot()].isState &&
                                   !uniformity.temporaryVaries(original.slot());
        if (uniformity.varies(id) || !(setsTemporary || onlyComputes(original.op) || hasBlocks(original.op)))
          continue;
        copy.first = uniformPart(original.first, uniformity, copies);
        copy.second = uniformPart(original.second, uniformity, copies);
      }
      kept.push_back(copies.at(id));
    }
    return kept;
  }

  void move(const Uniformity& uniformity) {
    ValueMap copies;
    clone(unit_, pass_, copies);
    Block slice = uniformPart(pass_, uniformity, copies);
    const std::vector<bool> isNeeded =
        liveInstructions(unit_, {slice}, [&](ValueId id) { return moved_.contains(id); });
    eraseIf(unit_, slice, [&](ValueId id) { return !isNeeded[id]; });
    forEach(unit_, slice, [&](ValueId id) {
      Instruction& loop = unit_[id];
      if (loop.spendsBudget() && loop.immediate == kBudgetOfPass && !moved_.contains(id))
        loop.immediate = from_ == Rate::Audio ? kBudgetOfAudioCopies : kBudgetOfControlCopies;
    });

    Block& slower = unit_.pass(from_ == Rate::Audio ? Rate::Control : Rate::Init);
    slower.insert(slower.end(), slice.begin(), slice.end());
    eraseIf(unit_, pass_, [&](ValueId id) { return moving_.contains(id); });
  }

  Unit& unit_;
  Rate from_;
  Block& pass_;
  Effects control_;
  std::set<ValueId> moving_;  ///< The Once blocks that are still candidates.
  std::set<ValueId> moved_;   ///< Their copies, and all that those hold.
  std::vector<FirstUse> slots_, regions_;
  std::map<ValueId, size_t> positions_;
  std::map<SlotId, size_t> firstOfFlag_;
  size_t clock_ = 0;
};

void splitAudioRate(Unit& unit, PassContext& context) {
  context.count(Transform::MoveToControlPass, RateSplitter(unit, Rate::Audio).run());
}

void splitControlRate(Unit& unit, PassContext& context) {
  context.count(Transform::MoveToInitPass, RateSplitter(unit, Rate::Control).run());
}

}  // namespace

constexpr Pass kSplitAudioRate{"split-a-rate", splitAudioRate};
constexpr Pass kSplitControlRate{"split-k-rate", splitControlRate};

}  // namespace saol::ir
