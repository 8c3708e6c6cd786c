#pragma once

#include <map>

#include "compiler/analysis/affine.h"
#include "compiler/analysis/uniformity.h"

namespace saol::ir {

/// The induction variables of the frames: the counters that advance by a constant in every frame of a vector.
class FrameInductions {
 public:
  /// For an a-pass that has stages.
  FrameInductions(const Unit& unit, const Uniformity& acrossFrames);

  /// In those counters and the values that are uniform across frames, as the vector code of stage number
  /// `stage` sees it.
  std::optional<Affine> affine(ValueId id, size_t stage) const;

 private:
  struct Counter {
    AffineLeaf leaf;
    /// For one that an event may change. Later stages also see the frames that were done again because of
    /// that.
    std::optional<size_t> onlyInStage;
  };

  const Unit& unit_;
  const Uniformity& uniformity_;
  std::map<ValueId, Counter> counters_;  ///< By each instruction that gives one's value.
};

}  // namespace saol::ir
