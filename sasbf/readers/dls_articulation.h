#pragma once

#include <cstdint>
#include <vector>

#include "sasbf/bank/collection.h"
#include "support/riff.h"

namespace saol::sasbf {

/// The connection blocks of a DLS instrument or region, laid over the default ones.
class Articulation {
 public:
  /// One end of a connection. `shape` has no input yet, since LFOs and envelopes are not inputs of
  /// modulators.
  struct Operand {
    uint16_t code = 0;
    Source shape;
  };

  struct Connection {
    Operand source;
    Operand control;
    uint16_t destination = 0;
    int32_t scale = 0;
  };

  explicit Articulation(bool drums);

  /// Adds the blocks of an `art1` or `art2` chunk. Each replaces an earlier one between the same ends.
  void read(const RiffChunk& chunk, RepairLog& repairs);

  /// A zone with the parameters and modulators that have the same effect.
  Zone zone(RepairLog& repairs) const;

 private:
  std::vector<Connection> connections_;
};

}  // namespace saol::sasbf
