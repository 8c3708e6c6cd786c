#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "compiler/ir/ir.h"
#include "runtime/abi/services.h"

namespace saol::ir {

/// The slots and regions that some instructions read and write.
struct Effects {
  explicit Effects(const Unit& unit);
  Effects(const Unit& unit, const Block& block);

  /// Without its nested blocks.
  void add(const Instruction& instruction);
  bool writesAny(const Memory& memory) const;

  std::vector<bool> readsSlot, writesSlot, readsRegion, writesRegion;
};

/// Whether an instruction in `block`, at any depth, satisfies `test`.
bool contains(const Unit& unit, const Block& block, const std::function<bool(const Instruction&)>& test);

inline bool calls(const Instruction& instruction, Service service) {
  return instruction.op == Op::Call && instruction.immediate == static_cast<uint64_t>(service);
}

/// How many instructions `block` holds, at any depth.
size_t sizeOf(const Unit& unit, const Block& block);
/// The same for all passes.
size_t sizeOf(const Unit& unit);

/// Which values of a pass differ along some axis: between notes, or between frames.
class Variance {
 public:
  using Source = std::function<bool(const Instruction&)>;

  /// `isSource` picks the instructions that vary whatever their operands do.
  Variance(const Unit& unit, const Block& block, Source isSource);

  bool varies(ValueId id) const { return id < values_.size() && values_[id]; }
  /// For a slot that is not state.
  bool slotVaries(SlotId slot) const { return slots_[slot]; }

 private:
  void visit(const Block& block, bool divergent);

  const Unit& unit_;
  Source isSource_;
  std::vector<bool> values_, slots_;
  bool changed_ = false;
};

/// Between the notes of a group.
Variance varianceAcrossNotes(const Unit& unit, Rate pass);
/// Between the frames of one a-pass call.
Variance varianceAcrossFrames(const Unit& unit, const Block& frame);
inline Variance varianceAcrossFrames(const Unit& unit) { return varianceAcrossFrames(unit, unit.audio); }

/// All instructions of the stages, in their order.
Block joined(const std::vector<Stage>& stages);

/// By slot: whether one of the blocks may read what it has not written itself.
std::vector<bool> carriedSlots(const Unit& unit, std::initializer_list<const Block*> blocks);

/// By how much each turn of `loop` changes the single variable `slot`, where that is a constant.
std::optional<double> stepPerTurn(const Unit& unit, const Instruction& loop, SlotId slot);

/// A rare branch that changes more than temporaries, so that later frames depend on whether it was taken.
bool isRareEvent(const Unit& unit, const Instruction& instruction);

}  // namespace saol::ir
