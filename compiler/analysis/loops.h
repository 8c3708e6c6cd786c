#pragma once

// The induction variables, exit tests and trip counts of loops.

#include <initializer_list>
#include <map>
#include <optional>
#include <unordered_map>

#include "compiler/analysis/affine.h"
#include "compiler/ir/walk.h"

namespace saol::ir {

/// A variable to which every iteration adds the same whole number, and that nothing else in the loop changes.
struct Induction {
  SlotId slot;
  int64_t step;
  ValueId value;   ///< A Load of what it holds at the top of an iteration: its symbol in affine forms.
  ValueId update;  ///< Its Store.
  /// What it holds on entry, where the block of the loop stores that.
  std::optional<ValueId> start;
};

/// A loop goes on while `left comparison right`, and each iteration brings the two closer.
struct ExitTest {
  struct Side {
    ValueId value;
    std::optional<Affine> form;  ///< None for a loop-invariant side, which need not be whole.
  };
  Op comparison;  ///< Less, LessOrEqual or NotEqual. For a NaN it may not say what the loop does.
  Side left, right;
  int64_t closing;  ///< What `right - left` loses in each iteration: above 0.
};

class Loop {
 public:
  ValueId id() const { return id_; }
  /// Whether a value is computed in the loop, at any depth. All others are loop-invariant.
  bool contains(ValueId id) const;

  const std::vector<Induction>& inductions() const { return inductions_; }
  /// The variable that an instruction of the loop accesses, or null.
  const Induction* inductionOf(ValueId access) const;
  /// Whether a Load of an induction variable comes after the update.
  bool seesUpdate(ValueId load) const;

  /// In the induction variables and the values from outside the loop.
  std::optional<Affine> affine(ValueId id) const;
  const std::optional<ExitTest>& exitTest() const { return exitTest_; }
  /// How often the body runs, where that is a constant.
  std::optional<uint32_t> tripCount() const { return tripCount_; }

 private:
  friend class Loops;
  using Positions = std::unordered_map<ValueId, uint32_t>;
  using Stores = std::unordered_map<SlotId, ValueId>;

  Loop(const Unit& unit, ValueId id, const Positions& positions, const Stores& before);
  void findInductions(const Stores& before);
  std::optional<Induction> inductionStoredBy(ValueId store) const;
  std::optional<ExitTest> findExitTest() const;
  std::optional<uint32_t> countTrips() const;
  std::optional<double> firstValue(const ExitTest::Side& side) const;
  bool staysExact(const ExitTest::Side& side, double trips) const;

  const Unit& unit_;
  ValueId id_;
  const Positions& positions_;
  /// The positions of what it contains lie above `begin_`, up to `end_`.
  uint32_t begin_, end_;
  std::vector<Induction> inductions_;
  std::optional<ExitTest> exitTest_;
  std::optional<uint32_t> tripCount_;
};

/// Every loop in some blocks.
class Loops {
 public:
  Loops(const Unit& unit, std::initializer_list<Instructions> blocks);
  Loops(const Loops&) = delete;
  Loops& operator=(const Loops&) = delete;

  const Loop& operator[](ValueId loop) const { return loops_.at(loop); }

 private:
  void visit(Instructions block, bool isInLoop);

  const Unit& unit_;
  /// Loops and what they contain, numbered in the order of the text.
  Loop::Positions positions_;
  std::map<ValueId, Loop> loops_;
};

}  // namespace saol::ir
