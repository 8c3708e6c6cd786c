#include "compiler/analysis/frame_inductions.h"

#include "compiler/ir/fold.h"

namespace saol::ir {

FrameInductions::FrameInductions(const Unit& unit, const Uniformity& acrossFrames)
    : unit_(unit), uniformity_(acrossFrames) {
  const std::vector<StageView> stages = stagesOf(unit);
  for (size_t stage = 0; stage < stages.size(); ++stage) {
    if (stages[stage].kind == Stage::Kind::Serial) continue;
    const std::optional<size_t> only =
        stages[stage].kind == Stage::Kind::Speculative ? std::optional(stage) : std::nullopt;
    // Outside a serial stage, a counter is loaded only after it has advanced.
    std::map<SlotId, Counter> advanced;
    forEach(unit, stages[stage].body, [&](ValueId id) {
      const Instruction& instruction = unit[id];
      if (instruction.op == Op::Load && advanced.contains(instruction.slot()))
        counters_[id] = advanced.at(instruction.slot());
      if (!counts(instruction.op) || instruction.type != Type::Int || uniformity_.isDivergent(id)) return;
      if (const std::optional<double> step =
              instruction.op == Op::Advance ? numberOf(unit[instruction.operands[1]]) : 1)
        advanced[instruction.slot()] = counters_[id] = {{id, static_cast<int64_t>(*step)}, only};
    });
  }
}

std::optional<Affine> FrameInductions::affine(ValueId id, size_t stage) const {
  return affineOf(unit_, id, [&](ValueId value) -> std::optional<AffineLeaf> {
    if (!uniformity_.varies(value)) return AffineLeaf{value};
    const auto found = counters_.find(value);
    if (found == counters_.end() || found->second.onlyInStage.value_or(stage) != stage) return std::nullopt;
    return found->second.leaf;
  });
}

}  // namespace saol::ir
