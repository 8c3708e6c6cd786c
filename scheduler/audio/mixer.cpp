#include "scheduler/audio/mixer.h"

#include <algorithm>
#include <system_error>

#include "scheduler/audio/worker.h"

namespace saol::scheduler {
namespace {

using namespace std::chrono_literals;

constexpr uint32_t kGroupsPerBatch = 4;
constexpr uint32_t kSingleNotesPerBatch = 8;
constexpr uint32_t kMostAutomaticThreads = 8;

/// The rows that a helper can hold for the audio thread to add up.
constexpr size_t kMostSums = 512;
/// The least work for a thread, in InstrumentDescriptor::audioCost times frames.
constexpr uint64_t kLeastShare = 30000;
constexpr auto kHandOverTime = 2us;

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
      : engine_(engine), mix_(busChannels), sums_(kMostSums), worker_([this] { render(); }) {}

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

Mixer::Mixer(const ModuleDescriptor& module, Engine& engine, size_t mostGroups, uint32_t threads)
    : engine_(engine), buses_(module.busChannels + 1), uses_(module.busChannels) {
  engine.buses = channel(0);
  writtenChannels_.reserve(module.busChannels);
  groups_.reserve(mostGroups);
  batches_.reserve(mostGroups / kGroupsPerBatch + module.instruments.size());
  stages_.reserve(batches_.capacity());

  if (threads == 0) threads = std::min(availableCores(), kMostAutomaticThreads);
  try {
    while (helpers_.size() + 1 < threads) helpers_.push_back(std::make_unique<Helper>(engine, buses_.size()));
  } catch (const std::system_error&) {
    return;  // The threads that could be had give the same samples.
  }
}

Mixer::~Mixer() = default;

void Mixer::plan(std::span<Section* const> sections) {
  for (const uint32_t written : writtenChannels_) buses_[written] = {};
  writtenChannels_.clear();
  groups_.clear();
  batches_.clear();
  stages_.clear();
  firstStageOfPlan_ = stageSerial_ + 1;

  for (const Section* section : sections) {
    if (!section->audioPass()) continue;
    size_t next = groups_.size();
    for (Group& group : section->groups()) {
      if (group.running != 0) groups_.push_back({group.state(), group.running});
    }
    const InstrumentDescriptor& instrument = section->instrument();
    const size_t size = instrument.layout.lanes == 1 ? kSingleNotesPerBatch : kGroupsPerBatch;
    for (; next < groups_.size(); next += size) {
      const auto count = static_cast<uint32_t>(std::min(size, groups_.size() - next));
      addBatch({section->audioPass(), &instrument, &groups_[next], count});
    }
  }
}

void Mixer::addBatch(const Batch& batch) {
  const InstrumentDescriptor& instrument = *batch.instrument;
  const Order order = orderOf(instrument);
  batches_.push_back(batch);
  if (!fitsLastStage(instrument, order)) {
    stages_.push_back({order, {&batches_.back(), 0}});
    ++stageSerial_;
  }
  Stage& stage = stages_.back();
  stage.batches = {stage.batches.data(), stage.batches.size() + 1};
  stage.cost += batch.cost();
  stage.sums += instrument.mixChannels.size();

  for (const uint32_t read : instrument.inputChannels) uses_[read].read = stageSerial_;
  for (const uint32_t written : instrument.mixChannels) {
    if (uses_[written].written < firstStageOfPlan_) writtenChannels_.push_back(written);
    uses_[written].written = stageSerial_;
  }
}

Mixer::Order Mixer::orderOf(const InstrumentDescriptor& instrument) const {
  if (instrument.frameByFrame) return Order::FrameByFrame;
  if (helpers_.empty() || instrument.orderedAudio || instrument.mixChannels.size() > kMostSums) {
    return Order::InTurn;
  }
  const bool feedsItself = std::ranges::find_first_of(instrument.inputChannels, instrument.mixChannels) !=
                           instrument.inputChannels.end();
  return feedsItself ? Order::InTurn : Order::Independent;
}

bool Mixer::fitsLastStage(const InstrumentDescriptor& instrument, Order order) const {
  if (stages_.empty() || stages_.back().order != order) return false;
  if (order != Order::Independent) return true;
  return stages_.back().sums + instrument.mixChannels.size() <= kMostSums &&
         std::ranges::none_of(instrument.inputChannels,
                              [this](uint32_t read) { return uses_[read].written == stageSerial_; }) &&
         std::ranges::none_of(instrument.mixChannels,
                              [this](uint32_t written) { return uses_[written].read == stageSerial_; });
}

void Mixer::render(uint32_t frames) {
  for (const uint32_t written : writtenChannels_) clear(channel(written), frames);

  for (const Stage& stage : stages_) {
    if (stage.order == Order::FrameByFrame) {
      for (uint32_t frame = 0; frame < frames; ++frame) run(stage.batches, frame, 1);
    } else if (const size_t threads = threadsFor(stage, frames); threads > 1) {
      runShared(stage, frames, threads);
    } else {
      run(stage.batches, 0, frames);
    }
  }
}

void Mixer::run(std::span<const Batch> batches, uint32_t first, uint32_t frames) {
  for (const Batch& batch : batches) {
    batch.pass(&engine_, batch.groups, batch.groupCount, channel(0), first, frames);
    distrustLoops(engine_);
  }
}

size_t Mixer::threadsFor(const Stage& stage, uint32_t frames) const {
  if (stage.order != Order::Independent) return 1;
  const size_t threads =
      std::min({helpers_.size() + 1, stage.batches.size(), stage.cost * frames / kLeastShare});
  return threads > 1 && Clock::now() >= restUntil_ ? threads : 1;
}

/// Each thread takes a run of batches of about equal cost, so a group's state stays in one core's cache.
/// This thread takes the first run, which can go straight to the buses.
void Mixer::runShared(const Stage& stage, uint32_t frames, size_t threads) {
  std::span<const Batch> own = stage.batches;
  for (size_t index = threads - 1; index > 0; --index) {
    size_t count = 1;
    for (uint64_t cost = own.back().cost(); own.size() - count > index; ++count) {
      const uint64_t more = own[own.size() - count - 1].cost();
      if (cost + more / 2 >= stage.cost / threads) break;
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
  account((ownDone - started) * (threads - 1) - (Clock::now() - ownDone) - kHandOverTime);
}

/// Threads that lose time, as on a busy machine, are left alone for a while.
void Mixer::account(Clock::duration saved) {
  timeSaved_ = std::min<Clock::duration>(timeSaved_ + saved, 20ms);
  if (timeSaved_ > -1ms) return;
  restUntil_ = Clock::now() - 50 * timeSaved_;
  timeSaved_ = {};
}

}  // namespace saol::scheduler
