#pragma once

// A pass is a named function on one unit. "Pass" alone means this in the middle end; the standard's three are
// always the i-pass, k-pass and a-pass.

#include <array>
#include <functional>
#include <string_view>

#include "compiler/ir/ir.h"

namespace saol::ir {

/// What the passes can do to a piece of code. Each is counted, so that tests can tell that it was tried.
enum class Transform : uint8_t {
  FoldValue,
  FoldBranch,
  ReuseValue,
  ForwardLoad,
  ReadWholePoint,
  MergeSpending,
  UnrollLoop,
  RemoveDeadCode,
  SplitArray,
  Privatise,
  MoveToControlPass,
  MoveToInitPass,
  InlineOnce,
  RemoveCheck,
  RemoveRounding,
  DecideComparison,
  HoistFromFrames,
  HoistFromLoop,
  PredicateBranch,
  SplitAtOnce,
  SplitAtTimer,
  SplitAtRing,
  ShiftRecurrence,
  VectorStage,
  SpeculativeStage,
  SerialStage,
  VectoriseLoop,
  VectoriseReduction,
  CheckBeforeLoop,
  TestDistance,
  ConsecutiveAccess,
  ReversedAccess,
  TestedAccess,
  NotesInLanes,
  TileRing,
  TileConditionalRing,
  Count
};

std::string_view nameOf(Transform transform);

/// How often each transform has fired.
class Statistics {
 public:
  void count(Transform transform, size_t times = 1) { counts_[static_cast<size_t>(transform)] += times; }
  size_t operator[](Transform transform) const { return counts_[static_cast<size_t>(transform)]; }
  bool operator==(const Statistics&) const = default;

  /// A line `statistic: NAME COUNT` for each transform.
  std::string text() const;

 private:
  std::array<size_t, static_cast<size_t>(Transform::Count)> counts_{};
};

struct PassContext;

struct Pass {
  std::string_view name;
  void (*function)(Unit&, PassContext&);
};

struct PassContext {
  /// The widest vector.
  uint32_t lanes = 1;
  /// Put notes in lanes wherever there may be two, and not only where that is cheaper.
  bool prefersNoteLanes = false;
  /// Called after each pass, to print or verify its result.
  std::function<void(std::string_view pass, const Unit&)> observer;
  Statistics statistics;

  /// Tells whether a transform fired.
  bool run(const Pass& pass, Unit& unit);
  void count(Transform transform, size_t times = 1) { statistics.count(transform, times); }
};

}  // namespace saol::ir
