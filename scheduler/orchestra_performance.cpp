#include <atomic>
#include <mutex>

#include "scheduler/basic_performance.h"
#include "scheduler/events/event_preparer.h"
#include "scheduler/orchestra.h"

namespace saol {

using namespace scheduler;

namespace {

using Samples = std::vector<std::shared_ptr<const Sample>>;

/// In the order of ModuleDescriptor::instruments, where the code of a send has no name.
OrchestraNames namesOf(const ModuleDescriptor& module) {
  OrchestraNames names;
  for (const InstrumentDescriptor& instrument : module.instruments) {
    names.instruments.push_back(
        instrument.send
            ? OrchestraNames::Instrument{}
            : OrchestraNames::Instrument{instrument.name, instrument.presets, instrument.draftChannel});
  }
  for (const VariableDescriptor& global : module.globals) names.globals.push_back(global.name);
  return names;
}

Samples loadSamples(const ModuleDescriptor& module, const SampleLoader& loader, Diagnostics& diagnostics) {
  Samples samples;
  for (const SampleReference& reference : module.samples) {
    std::string error;
    samples.push_back(loadSample(reference, loader, error));
    if (!error.empty()) diagnostics.error(reference.place, error);
  }
  return samples;
}

float readShared(float& value) { return std::atomic_ref(value).load(std::memory_order_relaxed); }

/// The host's side of a performance on an orchestra.
class OrchestraPerformance final : public BasicPerformance {
 public:
  OrchestraPerformance(std::shared_ptr<const Module> module, std::span<const Score> scores, Samples samples,
                       const PerformanceOptions& given)
      : BasicPerformance(formatOf(module->descriptor), given),
        module_(std::move(module)),
        descriptor_(withRoomForTables(module_->descriptor, scores)),
        index_(namesOf(descriptor_)),
        runtime_(descriptor_, std::move(samples),
                 {given.seed, given.memoryLimit, given.realTime ? given.realTimeMemory : 0}),
        channels_(index_, scores, given.midiDevice, descriptor_.usesBank),
        orchestra_({*module_, options(), index_, runtime_, channels_.master(), link()}),
        preparer_(index_, orchestra_.pools(), runtime_, module_->descriptor.tables.size(),
                  {given.loadSample, given.realTime, given.memoryLimit}),
        params_(runtime_.engine().params) {
    setInitialScene(runtime_.engine().scene);
  }

  void start() {
    orchestra_.startUp();
    publish();
  }

  uint32_t inputChannels() const override { return descriptor_.inputChannels; }
  uint32_t inputLatency() const override { return descriptor_.blockFrames; }

  bool setControl(std::string_view name, float value, uint64_t frame) override {
    const auto global = index_.globals().find(name);
    if (global) sendAt(ValueAction{preparer_.global(*global), value}, frame);
    return global.has_value();
  }

  std::optional<float> control(std::string_view name, uint32_t element) const override {
    const auto global = index_.globals().find(name);
    if (!global || element >= preparer_.global(*global).size()) return std::nullopt;
    return readShared(preparer_.global(*global)[element]);
  }

  bool setParam(uint32_t index, float value, uint64_t frame) override {
    if (index >= params_.size()) return false;
    sendAt(ValueAction{params_.subspan(index, 1), value}, frame);
    return true;
  }

  std::optional<float> param(uint32_t index) const override {
    if (index >= params_.size()) return std::nullopt;
    return readShared(params_[index]);
  }

  std::string takePrinted() override {
    const std::scoped_lock lock(printMutex_);
    return orchestra_.printer().take();
  }

 private:
  static Format formatOf(const ModuleDescriptor& module) {
    return {module.sampleRate, module.outputChannels, module.controlPeriod()};
  }

  size_t play(const float* in, float* out, size_t frames) noexcept override {
    return orchestra_.play(in, out, frames);
  }

  void count(PerformanceStatistics& statistics) const noexcept override {
    statistics.notes = orchestra_.notes().count();
    statistics.peakNotes = orchestra_.notes().peakCount();
    statistics.droppedNotes = orchestra_.notes().droppedCount();
    statistics.memoryBytes = runtime_.memory().bytesInUse();
  }

  std::optional<EventAction> prepare(const ScoreEvent& event, const EventReporter& reporter) override {
    return preparer_.build(event, reporter);
  }

  /// The end of a file does nothing, but the performance waits for it. Other system messages are ignored
  /// (5.14.3.2.13).
  std::optional<MidiAction> prepareMidi(const MidiEvent& event) override {
    const midi::Message message = messageOf(event);
    if (message.isChannelMessage()) return MidiAction{message, &channels_.of(event)};
    if (event.status == midi::kMetaEvent) return MidiAction{message};
    return std::nullopt;
  }

  std::shared_ptr<const Module> module_;
  ModuleDescriptor descriptor_;
  OrchestraIndex index_;
  Runtime runtime_;
  MidiChannels channels_;
  Orchestra orchestra_;
  EventPreparer preparer_;
  std::span<float> params_;
  std::mutex printMutex_;
};

}  // namespace

std::unique_ptr<Performance> performOrchestra(std::shared_ptr<const Module> module,
                                              std::span<const Score> scores,
                                              const PerformanceOptions& options, Diagnostics& diagnostics) {
  const size_t errors = diagnostics.errorCount();
  const ModuleDescriptor& descriptor = module->descriptor;
  if (descriptor.usesBank && !options.bank) {
    const std::string file = descriptor.instruments.empty() ? "" : descriptor.instruments[0].place.file;
    diagnostics.error(SourcePlace{file}, "the orchestra uses 'sasbf', which needs a sample bank");
  }
  Samples samples = loadSamples(descriptor, options.loadSample, diagnostics);
  if (diagnostics.errorCount() > errors) return nullptr;

  auto performance =
      std::make_unique<OrchestraPerformance>(std::move(module), scores, std::move(samples), options);
  for (const Score& score : scores) performance->send(score, diagnostics, 0);
  if (diagnostics.errorCount() > errors) return nullptr;
  performance->start();
  return performance;
}

}  // namespace saol
