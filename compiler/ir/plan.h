#pragma once

// How a unit's code runs in SIMD lanes. The vectoriser writes it; the cost model, the emitter, the printer
// and the profiler's report read it.

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

namespace saol::ir {

using ValueId = uint32_t;
using SlotId = uint32_t;
using Block = std::vector<ValueId>;

/// How one instruction is widened, where that is not simply lane by lane.
enum class Recipe : uint8_t {
  // For an access: where the elements of the lanes lie. Without a recipe it is a gather or a scatter.
  Consecutive,
  Reversed,
  MaybeConsecutive,  ///< Tested at run time, as are the next two.
  MaybeReversed,
  MaybeNearby,  ///< Rising, and all within two vectors.

  /// For an InRange or an Index: the setup of its loop has found it to pass in every iteration.
  Passes,
  /// For an addition or subtraction: it is a step of a reduction.
  Accumulates,
};

/// A stretch of the a-pass that runs for a vector of frames before the next stretch does.
struct Stage {
  enum class Kind : uint8_t {
    Vector,
    Speculative,  ///< As a vector, unless an event falls among its frames: then as Serial.
    Serial,
  };
  Kind kind = Kind::Serial;
  uint32_t size = 0;  ///< In outermost instructions.
};

/// A variable to which each iteration of a loop adds the same step.
struct InductionStep {
  SlotId slot = 0;
  int64_t step = 0;
};

/// The iterations of a loop in lanes. The scalar loop follows, and runs those that are left.
struct LoopPlan {
  /// Runs once, after the header. It holds the run-time checks and computes `iterations`.
  Block setup;
  ValueId iterations = 0;  ///< An Int: how many may run in lanes.
  std::vector<InductionStep> inductions;
  /// Sums. Their terms are computed in lanes, and added in their original order.
  std::vector<SlotId> reductions;
  /// Each iteration sets these before it reads them.
  std::vector<SlotId> privates;
};

/// A ring buffer that the notes of a group reach through a transposed tile, in place of a gather and a
/// scatter in each frame.
struct RingTile {
  ValueId step = 0;  ///< Its RingStep.
  ValueId buffer = 0;
  ValueId condition = 0;  ///< Of the prologue: whether a note's frames reach the ring.
  bool isRead = false;
};

struct VectorPlan {
  /// The widest vector that the unit may use.
  uint32_t maxLanes = 1;
  /// How many notes a vector holds, or how many frames of one note. One of the two is 1.
  uint32_t noteLanes = 1;
  uint32_t frameLanes = 1;

  /// With frames in lanes, these divide Unit::audio.
  std::vector<Stage> stages;
  /// The frames of a block are cut into runs, so that events fall on the first frame of a run. This handles
  /// them, once per run, and computes the limits on the run's length.
  Block runStart;
  std::vector<ValueId> runLimits;

  /// With notes in lanes.
  std::vector<RingTile> tiles;
  /// By their While. Only loops in scalar code have one, of `maxLanes` lanes.
  std::map<ValueId, LoopPlan> loops;
  std::map<ValueId, Recipe> recipes;
  /// For a Consecutive or Reversed access in a loop: an Int of the setup, its index in the first iteration.
  /// The row's address then needs no floats.
  std::map<ValueId, ValueId> firstIndexes;

  std::optional<Recipe> recipeOf(ValueId id) const {
    const auto found = recipes.find(id);
    return found == recipes.end() ? std::nullopt : std::optional(found->second);
  }
};

}  // namespace saol::ir
