// Slower statements and calls in faster code run "the first time" (COR1 1.11 to 1.13), which lowering writes
// as Once blocks. A block that is reached the same way every time runs in the very first round of its pass.
// It can then run just before that round instead, with a copy of the branches and loops around it, unless it
// shares something with what comes ahead of it in that round.

#include <algorithm>
#include <limits>
#include <map>
#include <set>

#include "compiler/analysis/analysis.h"
#include "compiler/ir/builder.h"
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

  void run() {
    forEach(unit_, pass_, [&](ValueId id) {
      if (unit_[id].op == Op::Once && unit_[id].rate < from_) moving_.insert(id);
    });
    while (!moving_.empty()) {
      const Variance variance = analyse();
      const size_t hoped = moving_.size();
      judge(pass_, variance, false);
      if (moving_.size() == hoped) return move(variance);
    }
  }

 private:
  /// Records what the code that stays behind uses, and finds what varies from round to round.
  Variance analyse() {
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
        firstOfFlag_.try_emplace(instruction.immediate, position);
      }
      if (moving_.contains(id)) continue;
      // An earlier turn of a loop comes ahead of a block. An opcode's state is the exception: whatever turn
      // touched it has passed its Once blocks first.
      const auto at = [&](bool isOpcodeState) {
        return isOpcodeState ? position : loopStart.value_or(position);
      };
      const auto note = [](size_t& first, size_t when) { first = std::min(first, when); };
      if (touchesSlot(instruction.op)) {
        const size_t when = at(unit_.slots[instruction.immediate].owner.has_value());
        if (readsSlot(instruction.op)) note(slots_[instruction.immediate].read, when);
        if (writesSlot(instruction.op)) note(slots_[instruction.immediate].write, when);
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
    if (instruction.op == Op::Input || instruction.op == Op::Call || instruction.op == Op::Advance)
      return true;
    if (instruction.op == Op::Once) return true;
    if (instruction.op == Op::Load) {
      const Slot& slot = unit_.slots[instruction.immediate];
      return slot.isState &&
             (slots_[instruction.immediate].write != kNever || (slot.isControl && from_ == Rate::Control));
    }
    return std::ranges::any_of(instruction.reads, [&](RegionId region) {
      return regions_[region].write != kNever || changesBetweenRounds(region);
    });
  }

  void judge(const Block& block, const Variance& variance, bool divergent) {
    for (const ValueId id : block) {
      if (moving_.contains(id) && (divergent || !canMove(id, variance))) moving_.erase(id);
      if (moving_.contains(id)) continue;
      judge(unit_[id].first, variance, divergent || variance.varies(id));
      judge(unit_[id].second, variance, divergent || variance.varies(id));
    }
  }

  bool canMove(ValueId once, const Variance& variance) const {
    const uint64_t flag = unit_[once].immediate;
    // The calls of an oparray share their flags, and only the first to reach a state runs the block.
    const size_t position = firstOfFlag_.at(flag);
    bool possible = slots_[flag].write >= positions_.at(once);
    std::set<ValueId> inside;
    forEach(unit_, {once}, [&](ValueId id) { inside.insert(id); });
    for (const ValueId id : inside) {
      const auto isSteady = [&](ValueId operand) {
        return inside.contains(operand) || !variance.varies(operand);
      };
      possible = possible && std::ranges::all_of(unit_[id].operands, isSteady) &&
                 canRunEarly(unit_[id], position, variance);
    }
    return possible;
  }

  bool canRunEarly(const Instruction& instruction, size_t position, const Variance& variance) const {
    if (instruction.op == Op::Input) return false;
    if (touchesSlot(instruction.op)) {
      const Slot& slot = unit_.slots[instruction.immediate];
      const FirstUse& use = slots_[instruction.immediate];
      if (!slot.isState && instruction.op == Op::Load)
        return use.write == kNever || !variance.slotVaries(instruction.immediate);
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

  /// What of `block` the moving blocks may depend on, by the names that `copies` gives. The rest of it goes
  /// as dead code.
  Block slice(const Block& block, const Variance& variance,
              const std::unordered_map<ValueId, ValueId>& copies) {
    Block kept;
    for (const ValueId id : block) {
      const Instruction& original = unit_[id];
      Instruction& copy = unit_[copies.at(id)];
      if (!moving_.contains(id)) {
        const bool setsTemporary = original.op == Op::Store && !unit_.slots[original.immediate].isState &&
                                   !variance.slotVaries(original.immediate);
        const bool computes = isPure(original.op) || original.op == Op::Load || readsMemory(original.op);
        if (variance.varies(id) || !(setsTemporary || computes || isControl(original.op))) continue;
        copy.mayDiverge = false;
        copy.first = slice(original.first, variance, copies);
        copy.second = slice(original.second, variance, copies);
      }
      kept.push_back(copies.at(id));
    }
    return kept;
  }

  void move(const Variance& variance) {
    std::unordered_map<ValueId, ValueId> copies;
    clone(unit_, pass_, copies);
    const Block moved = slice(pass_, variance, copies);
    Block& slower = unit_.pass(from_ == Rate::Audio ? Rate::Control : Rate::Init);
    slower.insert(slower.end(), moved.begin(), moved.end());
    eraseIf(unit_, pass_, [&](ValueId id) { return moving_.contains(id); });
  }

  Unit& unit_;
  Rate from_;
  Block& pass_;
  Effects control_;
  std::set<ValueId> moving_;
  std::vector<FirstUse> slots_, regions_;
  std::map<ValueId, size_t> positions_;
  std::map<uint64_t, size_t> firstOfFlag_;
  size_t clock_ = 0;
};

class OnceExpander {
 public:
  explicit OnceExpander(Unit& unit) : unit_(unit), builder_(unit) {
    for (const Rate pass : kPasses) {
      forEach(unit, unit.pass(pass), [&](ValueId id) {
        if (unit[id].op == Op::Once) ++usersOfFlag_[unit[id].immediate];
      });
    }
    for (const Rate pass : kPasses) expand(unit.pass(pass), pass, false);
  }

 private:
  void expand(Block& block, Rate pass, bool inLoop) {
    block = builder_.collect([&] {
      for (const ValueId id : block) {
        Instruction& instruction = unit_[id];
        expand(instruction.first, pass, inLoop || instruction.op == Op::While);
        expand(instruction.second, pass, inLoop || instruction.op == Op::While);
        if (instruction.op != Op::Once) {
          builder_.splice({id});
        } else if (instruction.rate >= pass && !inLoop && usersOfFlag_[instruction.immediate] == 1) {
          builder_.splice(instruction.first);
        } else {
          guard(instruction);
        }
      }
    });
  }

  /// The flag holds the cycle in which the block last ran, so nothing has to clear it.
  void guard(const Instruction& once) {
    builder_.moveTo({once.range, once.scope});
    const Variable flag(once.immediate, {builder_, once.operands[0]});
    const Value now =
        once.rate == Rate::Init ? builder_.integer(1) : Variable(unit_.cycle, builder_.integer(0)).get();
    const Value isDue = flag.get() != now;
    const Block body = builder_.collect([&] {
      flag.set(now);
      builder_.splice(once.first);
    });
    builder_.add({.op = Op::If,
                  .rare = true,
                  .settles = unit_.slots[once.immediate].length == 1,
                  .operands = {isDue.id()},
                  .first = body});
  }

  Unit& unit_;
  Builder builder_;
  std::map<uint64_t, size_t> usersOfFlag_;
};

}  // namespace

void moveToSlowerPass(Unit& unit, Rate from) { RateSplitter(unit, from).run(); }

void expandOnceBlocks(Unit& unit) { const OnceExpander expander(unit); }

}  // namespace saol::ir
