#include "compiler/analysis/frame_dependences.h"

#include <utility>

#include "compiler/analysis/effects.h"

namespace saol::ir {
namespace {

/// The state variables that a frame loads once and later stores once, both under the same predicate.
Recurrences findCandidates(const Unit& unit) {
  const Block& frame = unit.audio;
  std::map<SlotId, std::vector<uint32_t>> users;
  for (uint32_t node = 0; node < frame.size(); ++node) {
    forEachIn(unit, frame[node], [&](ValueId id) {
      if (touchesSlot(unit[id].op)) users[unit[id].slot()].push_back(node);
    });
  }
  Recurrences candidates;
  for (const auto& [slot, nodes] : users) {
    if (!unit.slots[slot].isState || unit.slots[slot].length != 1 || nodes.size() != 2) continue;
    const Instruction& load = unit[frame[nodes[0]]];
    const Instruction& store = unit[frame[nodes[1]]];
    if (load.op == Op::Load && store.op == Op::Store && load.predicate == store.predicate)
      candidates[slot] = {nodes[0], nodes[1]};
  }
  return candidates;
}

/// By region: whether its accesses only have to keep their order within a frame. That holds for rings and for
/// streaming buffers, once their opcodes have no event left in the frame.
std::vector<bool> findStreams(const Unit& unit) {
  std::vector<bool> streams(unit.regions.size(), true);
  forEach(unit, unit.audio, [&](ValueId id) {
    if (accessesRing(unit[id].op)) return;
    for (const Memory* memory : {&unit[id].reads, &unit[id].writes}) {
      for (const RegionId region : *memory) streams[region] = unit.regions[region].isStreaming;
    }
  });
  forEach(unit, unit.audio, [&](ValueId event) {
    if (!isEvent(unit, unit[event])) return;
    forEachIn(unit, event, [&](ValueId id) {
      for (const RegionId region : unit[id].writes) streams[region] = false;
      if (!writesSlot(unit[id].op)) return;
      if (const std::optional<RegionId> owner = unit.slots[unit[id].slot()].owner) streams[*owner] = false;
    });
  });
  return streams;
}

/// With `recurrences` taken as shifts of a vector, whose Load then follows their Store.
Graph dependencesOf(const Unit& unit, const Recurrences& recurrences) {
  const Block& frame = unit.audio;
  const Effects effects(unit, frame);
  const std::vector<bool> streams = findStreams(unit);
  Graph graph(frame.size());
  std::map<ValueId, uint32_t> nodeOf;
  for (uint32_t node = 0; node < frame.size(); ++node) nodeOf[frame[node]] = node;
  for (const auto& [slot, recurrence] : recurrences) graph[recurrence.store].push_back(recurrence.load);

  std::map<SlotId, uint32_t> lastSlotUser;
  std::map<RegionId, uint32_t> lastRegionUser;
  std::map<uint32_t, uint32_t> lastPortUser;
  for (uint32_t node = 0; node < frame.size(); ++node) {
    const auto follow = [&](auto& lastUser, uint32_t key, bool isCarried) {
      const uint32_t previous = std::exchange(lastUser.try_emplace(key, node).first->second, node);
      graph[previous].push_back(node);
      if (isCarried) graph[node].push_back(previous);
    };
    const auto useRegion = [&](RegionId region) {
      if (effects.writesRegion[region]) follow(lastRegionUser, region, !streams[region]);
    };
    forEachIn(unit, frame[node], [&](ValueId id) {
      const Instruction& instruction = unit[id];
      for (const ValueId operand : instruction.operands) {
        if (const auto source = nodeOf.find(operand); source != nodeOf.end())
          graph[source->second].push_back(node);
      }
      // Floats round, so a frame's outputs are added in the author's order.
      if (instruction.op == Op::Output) follow(lastPortUser, instruction.immediate, false);
      std::ranges::for_each(instruction.reads, useRegion);
      std::ranges::for_each(instruction.writes, useRegion);
      if (!touchesSlot(instruction.op) || instruction.op == Op::Exchange) return;
      const SlotId slot = instruction.slot();
      if (!effects.writesSlot[slot] || recurrences.contains(slot)) return;
      follow(lastSlotUser, slot, true);
      // An event may move an opcode's positions and its points together.
      if (const std::optional<RegionId> owner = unit.slots[slot].owner; owner && !streams[*owner])
        useRegion(*owner);
    });
  }
  return graph;
}

}  // namespace

Graph frameDependences(const Unit& unit) { return dependencesOf(unit, {}); }

Recurrences findFirstOrderRecurrences(const Unit& unit) {
  Recurrences candidates = findCandidates(unit);
  // Iterate: rejecting a candidate restores its dependences, which may put another in a cycle.
  for (size_t rejected = 1; rejected > 0;) {
    const Components components = stronglyConnectedComponents(dependencesOf(unit, candidates));
    rejected = std::erase_if(candidates, [&](const auto& entry) {
      return components.of[entry.second.load] == components.of[entry.second.store];
    });
  }
  return candidates;
}

}  // namespace saol::ir
