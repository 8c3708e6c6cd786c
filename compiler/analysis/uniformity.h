#pragma once

#include <functional>
#include <vector>

#include "compiler/ir/walk.h"

namespace saol::ir {

/// Which values differ along some axis, such as the notes of a group. The others are uniform, and stay scalar
/// in vector code.
class Uniformity {
 public:
  /// `isSource` picks the instructions that vary whatever their operands do. What is outside `block` is
  /// uniform.
  Uniformity(const Unit& unit, Instructions block, const std::function<bool(const Instruction&)>& isSource);

  static Uniformity acrossNotes(const Unit& unit, Rate pass);
  /// The frames of one call of the a-pass, or of one run.
  static Uniformity acrossFrames(const Unit& unit);
  static Uniformity acrossIterations(const Unit& unit, ValueId loop);

  /// For a branch or a loop: whether its condition does.
  bool varies(ValueId id) const { return id < values_.size() && values_[id]; }
  /// Whether it stands in a branch or loop whose condition varies.
  bool isDivergent(ValueId id) const { return divergent_[id]; }
  /// Whether it runs equally often in all lanes, and with the same operands.
  bool runsAlike(ValueId id) const { return !varies(id) && !isDivergent(id); }
  bool temporaryVaries(SlotId slot) const { return temporaries_[slot]; }

 private:
  class Solver;

  std::vector<bool> values_, divergent_, temporaries_;
};

}  // namespace saol::ir
