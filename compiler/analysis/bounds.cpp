#include "compiler/analysis/bounds.h"

#include <fmt/core.h>

#include <cmath>

#include "compiler/ir/verifier.h"

namespace saol::ir {
namespace {

/// Of the slot or the object. A table's length is known only at run time.
double lengthOf(const Unit& unit, const Instruction& access) {
  return static_cast<double>(touchesSlot(access.op) ? unit.slots[access.slot()].length : access.immediate);
}

/// Whether `index` is `x` as an Int, or an Index of it.
bool isIndexFor(const Unit& unit, ValueId index, ValueId x) {
  if (const std::optional<double> number = numberOf(unit[x]))
    return numberOf(unit[index]) == std::trunc(*number);
  const Op op = unit[index].op;
  return index == x || ((op == Op::Convert || op == Op::Index) && unit[index].operands[0] == x);
}

std::optional<Bounds> provenInTable(const Unit& unit, const Instruction& access, const Ranges& ranges) {
  const Instruction& index = unit[access.index()];
  const ValueId length = access.operands[2];
  // These give 0 for a table of no points, which has guard points to read but none to write.
  if ((index.op == Op::Index || index.op == Op::CycleIndex) && index.operands[1] == length &&
      access.op != Op::TableWrite)
    return Bounds::Checked;
  const bool isGuarded = std::ranges::any_of(ranges.passedChecks(), [&](ValueId check) {
    return unit[check].operands[1] == length && isIndexFor(unit, access.index(), unit[check].operands[0]);
  });
  return isGuarded || !ranges.isReachable() ? std::optional(Bounds::Guarded) : std::nullopt;
}

class BoundsVerifier {
 public:
  explicit BoundsVerifier(const Unit& unit) : unit_(unit) {}

  void operator()(ValueId id, const Ranges& ranges) const {
    const Instruction& access = unit_[id];
    if (!isAccess(access.op)) return;
    if (const std::optional<std::string> flaw = flawOf(id, ranges)) throw InvalidIr(unit_, id, *flaw);
    // A pair reads one point further.
    if (accessesTable(access.op) && (access.offset() < -kTableGuard || access.offset() + 1 >= kTableGuard))
      throw InvalidIr(unit_, id, "its offset passes the table's guard points");
  }

 private:
  std::optional<std::string> flawOf(ValueId id, const Ranges& ranges) const {
    const Instruction& access = unit_[id];
    if (access.bounds == Bounds::Ring) {
      if (!accessesRing(access.op) || !isRingPosition(access)) return "its index is not its ring's position";
    } else if (access.bounds == Bounds::Opcode) {
      if (!mayRestOnOpcode(id)) return "no opcode's invariant covers it here";
    } else if (const std::optional<Bounds> proven = provenBounds(unit_, access, ranges); !proven) {
      return describeIndex(access, ranges.here(access.index()), "here");
    } else if (proven == Bounds::Guarded && access.bounds == Bounds::Checked) {
      return describeIndex(access, ranges.anywhere(access.index()), "without the conditions around it");
    }
    return std::nullopt;
  }

  std::string describeIndex(const Instruction& access, const Interval& index, std::string_view where) const {
    if (accessesTable(access.op) || accessesBuffer(access.op) || accessesRing(access.op))
      return fmt::format("nothing keeps its index below the length {}", where);
    return fmt::format("its index may be {:.0f} to {:.0f} {}, and must be 0 to {:.0f}", index.low, index.high,
                       where, lengthOf(unit_, access) - 1);
  }

  /// Within a run a ring does not wrap, so its position only advances.
  bool isRingPosition(const Instruction& access) const {
    const Instruction& position = unit_[access.index()];
    const Memory& memory = writesMemory(access.op) ? access.writes : access.reads;
    if (!counts(position.op) || unit_.slots[position.slot()].owner != memory.front()) return false;
    if (position.op == Op::RingStep) return true;
    return position.op == Op::Advance && numberOf(unit_[position.operands[1]]) == 1.0 &&
           !unit_.plan.runLimits.empty() && std::ranges::any_of(unit_.plan.runStart, [&](ValueId id) {
             return unit_[id].op == Op::RingStep && unit_[id].slot() == position.slot();
           });
  }

  /// An author's index never does, and the prologue has no opcode's own conditions around it.
  bool mayRestOnOpcode(ValueId id) const {
    const Instruction& access = unit_[id];
    return unit_.isInKernel(access) &&
           (accessesBuffer(access.op) || (accessesTable(access.op) && readsMemory(access.op))) &&
           std::ranges::count(unit_.prologue, id) == 0;
  }

  const Unit& unit_;
};

}  // namespace

std::optional<Bounds> provenBounds(const Unit& unit, const Instruction& access, const Ranges& ranges) {
  if (accessesTable(access.op)) return provenInTable(unit, access, ranges);
  if (accessesBuffer(access.op) || accessesRing(access.op)) return std::nullopt;
  const double length = lengthOf(unit, access);
  // An empty interval says that the place cannot be reached, which is no longer so once the access has moved.
  const Interval anywhere = ranges.anywhere(access.index());
  if (!anywhere.isEmpty() && anywhere.isIndexOf(length)) return Bounds::Checked;
  const bool isGuarded = !ranges.isReachable() || ranges.here(access.index()).isIndexOf(length);
  return isGuarded ? std::optional(Bounds::Guarded) : std::nullopt;
}

void verifyBounds(const Unit& unit) {
  const Ranges ranges(unit, {unit.init, unit.control, unit.prologue, unit.plan.runStart, unit.audio},
                      BoundsVerifier(unit));
}

void verify(const Unit& unit) {
  verifyStructure(unit);
  verifyBounds(unit);
}

}  // namespace saol::ir
