#include "compiler/analysis/frame_dependences.h"

#include <algorithm>
#include <map>
#include <utility>

#include "compiler/analysis/analysis.h"

namespace saol::ir {
namespace {

/// A state variable that a frame reads once and later writes once, both times unconditionally.
struct Carrier {
  uint32_t load, store;  ///< Positions in the frame.
};
using Carriers = std::map<SlotId, Carrier>;

Carriers findCarriers(const Unit& unit, const Block& frame) {
  std::map<SlotId, std::vector<uint32_t>> users;
  for (uint32_t node = 0; node < frame.size(); ++node) {
    forEach(unit, {frame[node]}, [&](ValueId id) {
      if (touchesSlot(unit[id].op)) users[unit[id].immediate].push_back(node);
    });
  }
  Carriers carriers;
  for (const auto& [slot, nodes] : users) {
    if (unit.slots[slot].isState && unit.slots[slot].length == 1 && nodes.size() == 2 &&
        unit[frame[nodes[0]]].op == Op::Load && unit[frame[nodes[1]]].op == Op::Store &&
        unit[frame[nodes[0]]].guard == unit[frame[nodes[1]]].guard) {
      carriers[slot] = {nodes[0], nodes[1]};
    }
  }
  return carriers;
}

/// The streaming regions whose opcodes have no rare event left, so that their accesses only have to keep
/// their order.
std::vector<bool> findStreams(const Unit& unit, const Block& frame) {
  std::vector<bool> streams(unit.regions.size());
  for (RegionId id = 0; id < streams.size(); ++id) streams[id] = unit.regions[id].isStreaming;
  forEach(unit, frame, [&](ValueId event) {
    if (!isRareEvent(unit, unit[event])) return;
    forEach(unit, unit[event].first, [&](ValueId id) {
      for (const RegionId region : unit[id].writes) streams[region] = false;
      if (!writesSlot(unit[id].op)) return;
      if (const std::optional<RegionId> owner = unit.slots[unit[id].immediate].owner) streams[*owner] = false;
    });
  });
  return streams;
}

Graph dependencesOf(const Unit& unit, const Block& frame, const Carriers& carriers) {
  const Effects effects(unit, frame);
  const std::vector<bool> streams = findStreams(unit, frame);
  Graph graph(frame.size());
  std::map<ValueId, uint32_t> nodeOf;
  for (uint32_t node = 0; node < frame.size(); ++node) nodeOf[frame[node]] = node;
  for (const auto& [slot, carrier] : carriers) graph[carrier.store].push_back(carrier.load);

  std::map<SlotId, uint32_t> slotUser;
  std::map<RegionId, uint32_t> regionUser;
  for (uint32_t node = 0; node < frame.size(); ++node) {
    const auto follow = [&](auto& users, uint32_t key, bool isTied) {
      const uint32_t previous = std::exchange(users.try_emplace(key, node).first->second, node);
      graph[previous].push_back(node);
      if (isTied) graph[node].push_back(previous);
    };
    const auto useRegion = [&](RegionId region) {
      if (effects.writesRegion[region]) follow(regionUser, region, !streams[region]);
    };
    forEach(unit, {frame[node]}, [&](ValueId id) {
      const Instruction& instruction = unit[id];
      for (const ValueId operand : instruction.operands) {
        if (const auto source = nodeOf.find(operand); source != nodeOf.end())
          graph[source->second].push_back(node);
      }
      std::ranges::for_each(instruction.reads, useRegion);
      std::ranges::for_each(instruction.writes, useRegion);
      const auto slot = static_cast<SlotId>(instruction.immediate);
      if (!touchesSlot(instruction.op) || !effects.writesSlot[slot] || carriers.contains(slot) ||
          instruction.op == Op::Exchange)
        return;
      follow(slotUser, slot, true);
      if (const std::optional<RegionId> owner = unit.slots[slot].owner; owner && !streams[*owner])
        useRegion(*owner);
    });
  }
  return graph;
}

}  // namespace

Graph dependencesOf(const Unit& unit, const Block& frame) { return dependencesOf(unit, frame, {}); }

void introduceExchanges(Unit& unit, Block& frame) {
  Carriers carriers = findCarriers(unit, frame);
  // Tying up one recurrence can close another.
  for (size_t removed = 1; removed > 0;) {
    const Components components = stronglyConnectedComponents(dependencesOf(unit, frame, carriers));
    removed = std::erase_if(carriers, [&](const auto& entry) {
      return components.of[entry.second.load] == components.of[entry.second.store];
    });
  }

  std::map<ValueId, ValueId> exchanges;
  for (const auto& [slot, carrier] : carriers) {
    Instruction& store = unit[frame[carrier.store]];
    store.op = Op::Exchange;
    store.type = unit.slots[slot].type;
    exchanges[frame[carrier.load]] = frame[carrier.store];
  }
  std::erase_if(frame, [&](ValueId id) { return exchanges.contains(id); });
  forEach(unit, frame, [&](ValueId id) {
    for (ValueId& operand : unit[id].operands) {
      if (const auto found = exchanges.find(operand); found != exchanges.end()) operand = found->second;
    }
  });
}

}  // namespace saol::ir
