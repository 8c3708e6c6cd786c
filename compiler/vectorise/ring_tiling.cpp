#include "compiler/vectorise/delay_lines.h"

#include <algorithm>
#include <map>
#include <set>

#include "compiler/ir/fold.h"

namespace saol::ir {

std::vector<DelayLine> linesWorthTiling(const Unit& unit, uint32_t lanes, uint32_t frames) {
  constexpr uint32_t kFewestLanes = 4;
  constexpr size_t kMostLines = 64;
  if (lanes < kFewestLanes || frames < lanes) return {};
  const std::set<ValueId> outermost(unit.audio.begin(), unit.audio.end());
  const std::set<ValueId> steady(unit.audioPrologue.begin(), unit.audioPrologue.end());
  std::map<SlotId, Block> slotAccesses;
  std::map<ValueId, Block> users;
  forEach(unit, unit.audio, [&](ValueId id) {
    if (touchesSlot(unit[id].op)) slotAccesses[unit[id].immediate].push_back(id);
    for (const ValueId operand : unit[id].operands) users[operand].push_back(id);
  });
  const auto are = [&](const Block& block, std::initializer_list<Op> ops) {
    return std::ranges::equal(block, ops, {}, [&](ValueId id) { return unit[id].op; });
  };

  std::vector<DelayLine> lines;
  for (const auto& [slot, accesses] : slotAccesses) {
    if (unit.slots[slot].length != 1 || !are(accesses, {Op::Advance, Op::Store, Op::Load})) continue;
    const auto [advance, rewind, position] = std::tuple(accesses[0], accesses[1], accesses[2]);
    if (numberOf(unit[unit[advance].operands[1]]) != 1.0 || numberOf(unit[unit[rewind].operands[1]]) != 0.0 ||
        !are(users[advance], {Op::LessOrEqual}) ||
        !(are(users[position], {Op::Read, Op::Write}) || are(users[position], {Op::Write}))) {
      continue;
    }
    const ValueId test = users[advance][0];
    const Block& points = users[position];
    const DelayLine line{slot, unit[points[0]].operands[0], unit[test].operands[0],
                         points.size() == 2 ? std::optional(points[0]) : std::nullopt, points.back()};
    const bool wraps = are(users[test], {Op::If}) && unit[users[test][0]].first == Block{rewind} &&
                       outermost.contains(users[test][0]);
    const bool isShort = unit[line.length].op == Op::Load &&
                         unit.slots[unit[line.length].immediate].usualValue.value_or(lanes) < lanes;
    if (wraps && !isShort && lines.size() < kMostLines && steady.contains(line.points) &&
        steady.contains(line.length) && users[line.points] == points && outermost.contains(points[0]) &&
        outermost.contains(line.write) && unit.regions[unit[line.write].writes[0]].isStreaming) {
      lines.push_back(line);
    }
  }
  return lines;
}

}  // namespace saol::ir
