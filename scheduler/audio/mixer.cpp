#include "scheduler/audio/mixer.h"

#include <algorithm>
#include <system_error>

#include "scheduler/audio/worker.h"

namespace saol::scheduler {
namespace {

using namespace std::chrono_literals;

constexpr uint32_t kGroupsPerBatch = 4;
constexpr uint32_t kSingleNotesPerBatch = 8;
constexpr uint32_t kMaxAutomaticThreads = 8;

/// How many channels of partial sums a helper thread can hold.
constexpr size_t kMaxSums = 512;
/// The least work for a thread, in InstrumentDescriptor::audioCost times frames.
constexpr uint64_t kMinShare = 30000;
constexpr auto kDispatchTime = 2us;

/// A short block is cleared as one whole vector. The call of `memset` would cost more than its frames do.
void clear(float* row, uint32_t frames) {
  if (frames <= kMaxLanes) {
    std::fill_n(row, kMaxLanes, 0.0F);
  } else {
    std::fill_n(row, frames, 0.0F);
  }
}

}  // namespace

/// Renders some batches on another thread, each into rows of its own.
class Mixer::Helper {
 public:
  Helper(Engine& engine, size_t busChannels)
      : engine_(engine), mix_(busChannels), sums_(kMaxSums), worker_([this] { render(); }) {}

  std::span<const Batch> batches() const { return batches_; }

  void start(std::span<const Batch> batches, uint32_t frames) {
    // Writing the same values again would still take their cache line from the other core.
    if (batches.data() != batches_.data() || batches.size() != batches_.size() || frames != frames_) {
      batches_ = batches;
      frames_ = frames;
    }
    worker_.request();
  }

  bool finish() { return worker_.finish(); }

  void addTo(std::vector<Row>& buses) const {
    const Row* sum = sums_.data();
    for (const Batch& batch : batches_) {
      for (const uint32_t channel : batch.instrument->mixChannels) {
        float* bus = buses[channel].frames;
        std::transform(bus, bus + frames_, sum++->frames, bus, std::plus());
      }
    }
  }

 private:
  void render() {
    Row* sum = sums_.data();
    for (const Batch& batch : batches_) {
      batch.pass(&engine_, batch.groups, batch.groupCount, mix_.data()->frames, 0, frames_);
      for (const uint32_t channel : batch.instrument->mixChannels) {
        std::copy_n(mix_[channel].frames, frames_, sum++->frames);
        std::fill_n(mix_[channel].frames, frames_, 0.0F);
      }
    }
  }

  Engine& engine_;
  std::vector<Row> mix_;
  std::vector<Row> sums_;
  std::span<const Batch> batches_;
  uint32_t frames_ = 0;
  Worker worker_;
};

Mixer::Mixer(const ModuleDescriptor& module, Engine& engine, size_t maxGroups, uint32_t threads)
    : engine_(engine), buses_(module.busChannels + 1), uses_(module.busChannels) {
  engine.buses = channel(0);
  writtenChannels_.reserve(module.busChannels);
  groups_.reserve(maxGroups);
  batches_.reserve(maxGroups / kGroupsPerBatch + module.instruments.size());
  phases_.reserve(batches_.capacity());

  if (threads == 0) threads = std::min(availableCores(), kMaxAutomaticThreads);
  try {
    while (helpers_.size() + 1 < threads) helpers_.push_back(std::make_unique<Helper>(engine, buses_.size()));
  } catch (const std::system_error&) {
    return;  // Go on with fewer threads: the samples are the same.
  }
}

Mixer::~Mixer() = default;

void Mixer::plan(std::span<InstrumentPool* const> pools) {
  for (const uint32_t written : writtenChannels_) buses_[written] = {};
  writtenChannels_.clear();
  groups_.clear();
  batches_.clear();
  phases_.clear();
  firstPhaseOfPlan_ = phaseSerial_ + 1;

  for (const InstrumentPool* pool : pools) {
    if (!pool->audioPass()) continue;
    size_t next = groups_.size();
    for (Group& group : pool->groups()) {
      if (group.running != 0) groups_.push_back({group.state(), group.running});
    }
    const InstrumentDescriptor& instrument = pool->instrument();
    const size_t size = instrument.layout.lanes == 1 ? kSingleNotesPerBatch : kGroupsPerBatch;
    for (; next < groups_.size(); next += size) {
      const auto count = static_cast<uint32_t>(std::min(size, groups_.size() - next));
      addBatch({pool->audioPass(), &instrument, &groups_[next], count});
    }
  }
}

void Mixer::addBatch(const Batch& batch) {
  const InstrumentDescriptor& instrument = *batch.instrument;
  const Order order = orderOf(instrument);
  batches_.push_back(batch);
  if (!fitsLastPhase(instrument, order)) {
    phases_.push_back({order, {&batches_.back(), 0}});
    ++phaseSerial_;
  }
  Phase& phase = phases_.back();
  phase.batches = {phase.batches.data(), phase.batches.size() + 1};
  phase.cost += batch.cost();
  phase.sums += instrument.mixChannels.size();

  for (const uint32_t read : instrument.inputChannels) uses_[read].read = phaseSerial_;
  for (const uint32_t written : instrument.mixChannels) {
    if (uses_[written].written < firstPhaseOfPlan_) writtenChannels_.push_back(written);
    uses_[written].written = phaseSerial_;
  }
}

Mixer::Order Mixer::orderOf(const InstrumentDescriptor& instrument) const {
  if (instrument.frameByFrame) return Order::FrameByFrame;
  if (helpers_.empty() || instrument.orderedAudio || instrument.mixChannels.size() > kMaxSums) {
    return Order::Serial;
  }
  const bool feedsItself = std::ranges::find_first_of(instrument.inputChannels, instrument.mixChannels) !=
                           instrument.inputChannels.end();
  return feedsItself ? Order::Serial : Order::Independent;
}

bool Mixer::fitsLastPhase(const InstrumentDescriptor& instrument, Order order) const {
  if (phases_.empty() || phases_.back().order != order) return false;
  if (order != Order::Independent) return true;
  return phases_.back().sums + instrument.mixChannels.size() <= kMaxSums &&
         std::ranges::none_of(instrument.inputChannels,
                              [this](uint32_t read) { return uses_[read].written == phaseSerial_; }) &&
         std::ranges::none_of(instrument.mixChannels,
                              [this](uint32_t written) { return uses_[written].read == phaseSerial_; });
}

void Mixer::render(uint32_t frames) {
  for (const uint32_t written : writtenChannels_) clear(channel(written), frames);

  for (const Phase& phase : phases_) {
    if (phase.order == Order::FrameByFrame) {
      for (uint32_t frame = 0; frame < frames; ++frame) run(phase.batches, frame, 1);
    } else if (const size_t threads = threadsFor(phase, frames); threads > 1) {
      runShared(phase, frames, threads);
    } else {
      run(phase.batches, 0, frames);
    }
  }
}

void Mixer::run(std::span<const Batch> batches, uint32_t first, uint32_t frames) {
  for (const Batch& batch : batches) {
    batch.pass(&engine_, batch.groups, batch.groupCount, channel(0), first, frames);
    lowerLoopLimitAfterRunaway(engine_);
  }
}

size_t Mixer::threadsFor(const Phase& phase, uint32_t frames) const {
  if (phase.order != Order::Independent) return 1;
  const size_t threads =
      std::min({helpers_.size() + 1, phase.batches.size(), phase.cost * frames / kMinShare});
  return threads > 1 && Clock::now() >= serialUntil_ ? threads : 1;
}

/// Each thread takes a run of batches of about equal cost, so a group's state stays in one core's cache.
/// This thread takes the first run, which can go straight to the buses.
void Mixer::runShared(const Phase& phase, uint32_t frames, size_t threads) {
  std::span<const Batch> own = phase.batches;
  for (size_t index = threads - 1; index > 0; --index) {
    size_t count = 1;
    for (uint64_t cost = own.back().cost(); own.size() - count > index; ++count) {
      const uint64_t more = own[own.size() - count - 1].cost();
      if (cost + more / 2 >= phase.cost / threads) break;
      cost += more;
    }
    helpers_[index - 1]->start(own.last(count), frames);
    own = own.first(own.size() - count);
  }

  const Clock::time_point started = Clock::now();
  run(own, 0, frames);
  const Clock::time_point ownDone = Clock::now();
  for (const auto& helper : std::span(helpers_).first(threads - 1)) {
    if (helper->finish()) {
      helper->addTo(buses_);
    } else {
      run(helper->batches(), 0, frames);
    }
  }
  recordTimeSaved((ownDone - started) * (threads - 1) - (Clock::now() - ownDone) - kDispatchTime);
}

/// If the helper threads have cost more time than they saved, as on a busy machine, render serially for a
/// while.
void Mixer::recordTimeSaved(Clock::duration saved) {
  timeSaved_ = std::min<Clock::duration>(timeSaved_ + saved, 20ms);
  if (timeSaved_ > -1ms) return;
  serialUntil_ = Clock::now() - 50 * timeSaved_;
  timeSaved_ = {};
}

}  // namespace saol::scheduler
