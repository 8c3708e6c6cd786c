#pragma once

#include <functional>
#include <initializer_list>
#include <unordered_map>
#include <vector>

#include "compiler/analysis/conditions.h"
#include "compiler/analysis/interval.h"
#include "compiler/analysis/loops.h"

namespace saol::ir {

/// The intervals that values lie in. It keeps two kinds of knowledge apart: what follows from how a value is
/// computed, which stays true when code moves, and what the conditions around one place add to that.
class Ranges {
 public:
  using Visitor = std::function<void(ValueId, const Ranges&)>;

  /// Walks through the blocks in order. `visit` is called at each instruction, and may replace it or its
  /// operands with equal ones.
  Ranges(const Unit& unit, std::initializer_list<Instructions> blocks, const Visitor& visit = {});

  const Loops& loops() const { return loops_; }
  /// Wherever the value may be computed. An induction variable is only ever read inside its loop.
  Interval anywhere(ValueId id) const;

  // For a Visitor: at the instruction that it is given.

  Interval here(ValueId id) const;
  /// False where the conditions around this place contradict each other.
  bool isReachable() const { return contradictions_ == 0; }
  /// The InRange instructions that are known to hold.
  const Block& passedChecks() const { return passedChecks_; }

 private:
  class Assumptions;

  void walk(Instructions block, const Visitor& visit);
  void walkLoop(const Loop& loop, const Visitor& visit);
  /// What an induction variable holds at the top of iterations `first` to `last`, counted from 0.
  Interval during(const Induction& induction, double first, double last) const;
  void defineLoads(const Loop& loop);

  Interval refined(ValueId id, uint32_t depth) const;
  template <class IntervalOf>
  Interval compute(const Instruction& instruction, const IntervalOf& intervalOf) const;

  const Unit& unit_;
  Loops loops_;
  std::unordered_map<ValueId, Interval> defined_, assumed_;
  Block passedChecks_;
  size_t contradictions_ = 0;
};

}  // namespace saol::ir
