#pragma once

#include <vector>

#include "compiler/ir/walk.h"

namespace saol::ir {

/// The slots and regions that some instructions read and write.
struct Effects {
  explicit Effects(const Unit& unit, Instructions block = {});

  /// Without its nested blocks.
  void add(const Instruction& instruction);
  bool writesAny(const Memory& memory) const;
  /// Whether the slot or the memory that `reader` reads may be changed.
  bool changesInputOf(const Instruction& reader) const;

  std::vector<bool> readsSlot, writesSlot, readsRegion, writesRegion;

 private:
  const Unit& unit_;
  /// The i-pass of a note that is started runs at once, and may change whatever notes share.
  bool startsNotes_ = false;
};

bool isShared(const Unit& unit, const Memory& memory);
/// Whether `block` changes what other notes see.
bool writesShared(const Unit& unit, Instructions block);

/// An event is something that seldom happens and changes state, so that later frames depend on whether it
/// did: a ring wraps, a timer is due, a cold branch is taken.
bool isEvent(const Unit& unit, const Instruction& instruction);

}  // namespace saol::ir
