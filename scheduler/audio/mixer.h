#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "runtime/abi/module.h"
#include "scheduler/notes/instrument_pool.h"

namespace saol::scheduler {

/// Owns the buses, and runs the a-passes that fill them (5.7.3.3.6, steps 9 and 10).
///
/// Groups go to an a-pass in batches whose size does not depend on the number of threads, and the batches'
/// sums reach a bus in one order. So threads change no sample.
class Mixer {
 public:
  Mixer(const ModuleDescriptor& module, Engine& engine, size_t maxGroups, uint32_t threads);
  ~Mixer();

  /// Frames of one bus channel. The next channel follows at kBlockFrames.
  float* channel(uint32_t index) { return buses_[index].frames; }

  /// Divides the running notes into batches and phases. `pools` are in sequence order. Call it whenever the
  /// running notes have changed.
  void plan(std::span<InstrumentPool* const> pools);

  /// Clears the buses, but for input_bus, and runs the a-passes for one block.
  void render(uint32_t frames);

 private:
  using Clock = std::chrono::steady_clock;

  struct alignas(64) Row {
    float frames[kBlockFrames];
  };

  struct Batch {
    AudioPass pass;
    const InstrumentDescriptor* instrument;
    const GroupRef* groups;
    uint32_t groupCount;

    uint64_t cost() const { return uint64_t{instrument->audioCost} * groupCount; }
  };

  enum class Order : uint8_t { Serial, FrameByFrame, Independent };

  /// Consecutive batches that run in the same way.
  struct Phase {
    Order order;
    std::span<const Batch> batches;
    uint64_t cost = 0;
    size_t sums = 0;  ///< The number of output channels, summed over the batches.
  };

  /// The last phase that read, and that wrote, a bus channel.
  struct ChannelUse {
    uint64_t read = 0;
    uint64_t written = 0;
  };

  class Helper;

  void addBatch(const Batch& batch);
  Order orderOf(const InstrumentDescriptor& instrument) const;
  bool fitsLastPhase(const InstrumentDescriptor& instrument, Order order) const;
  void run(std::span<const Batch> batches, uint32_t first, uint32_t frames);
  size_t threadsFor(const Phase& phase, uint32_t frames) const;
  void runShared(const Phase& phase, uint32_t frames, size_t threads);
  void recordTimeSaved(Clock::duration saved);

  Engine& engine_;
  std::vector<Row> buses_;
  std::vector<ChannelUse> uses_;
  std::vector<uint32_t> writtenChannels_;
  std::vector<GroupRef> groups_;
  std::vector<Batch> batches_;
  std::vector<Phase> phases_;
  uint64_t phaseSerial_ = 0;
  uint64_t firstPhaseOfPlan_ = 0;

  std::vector<std::unique_ptr<Helper>> helpers_;
  Clock::duration timeSaved_{};
  Clock::time_point serialUntil_;
};

}  // namespace saol::scheduler
