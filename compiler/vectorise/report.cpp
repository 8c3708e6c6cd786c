#include "compiler/vectorise/report.h"

#include <fmt/core.h>

#include <set>

#include "compiler/analysis/uniformity.h"

namespace saol::ir {
namespace {

/// An opcode with this many instructions is worth moving to a slower rate.
constexpr size_t kCostlyCall = 12;

/// The variables that carry a serial stage from one frame to the next.
void remarkOnFeedback(const Unit& unit, Instructions serial, std::vector<Remark>& remarks) {
  for (const ValueId id : serial) {
    const Instruction& instruction = unit[id];
    if (instruction.op == Op::Store && unit.slots[instruction.slot()].isState) {
      const Scope& scope = unit.scopes[instruction.scope];
      const std::string& slot = unit.slots[instruction.slot()].name;
      const size_t first = instruction.scope == 0 ? 0 : slot.find('.') + 1;
      const std::string name =
          scope.definition.file == 0 ? scope.name : slot.substr(first, slot.find('.', first) - first);
      remarks.push_back(
          {instruction.range,
           fmt::format(
               "'{}' feeds back from one frame to the next, so this part is not vectorised along time",
               name)});
    }
    if (!isCold(instruction.op)) remarkOnFeedback(unit, instruction.first, remarks);
    remarkOnFeedback(unit, instruction.second, remarks);
  }
}

/// A core opcode without state whose every instruction could leave the sample loop.
void remarkOnInvariantCalls(const Unit& unit, std::vector<Remark>& remarks) {
  const Uniformity uniformity = Uniformity::acrossFrames(unit);
  std::map<ScopeId, size_t> sizes;
  std::set<ScopeId> varying;
  for (const Block* block : {&unit.prologue, &unit.audio}) {
    forEach(unit, *block, [&](ValueId id) {
      ++sizes[unit[id].scope];
      if (uniformity.varies(id)) varying.insert(unit[id].scope);
    });
  }
  for (const auto& [id, size] : sizes) {
    const Scope& scope = unit.scopes[id];
    if (id == 0 || scope.definition.file != 0 || size < kCostlyCall || varying.contains(id)) continue;
    remarks.push_back(
        {scope.callSite,
         fmt::format("'{}' is called at the audio rate, but its inputs change only at the control rate; "
                     "assign its result to a ksig",
                     scope.name)});
  }
}

}  // namespace

InstrumentReport report(const Unit& unit, const SourceManager& sources) {
  std::vector<Remark> remarks = unit.remarks;
  for (const auto& [kind, body] : stagesOf(unit)) {
    if (kind == Stage::Kind::Serial) remarkOnFeedback(unit, body, remarks);
  }
  if (unit.plan.maxLanes == 1) remarkOnFeedback(unit, unit.audio, remarks);
  remarkOnInvariantCalls(unit, remarks);

  InstrumentReport report{unit.plan.frameLanes, unit.plan.loops.empty() ? 1 : unit.plan.maxLanes};
  std::set<std::tuple<std::string, uint32_t, std::string>> seen;
  for (const Remark& remark : remarks) {
    const SourcePlace place = sources.place(remark.range);
    if (seen.emplace(place.file, place.line, remark.text).second)
      report.remarks.push_back({place, remark.text});
  }
  return report;
}

}  // namespace saol::ir
