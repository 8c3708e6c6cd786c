#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <vector>

#include "scheduler/events/event_queue.h"
#include "scheduler/events/names.h"
#include "scheduler/performance.h"
#include "scheduler/reports/report_log.h"

namespace saol::scheduler {

/// What the audio thread shares with the host's.
struct HostLink {
  explicit HostLink(bool openEnded) : events(openEnded) {}

  EventQueue events;
  ReportLog reports;
  std::atomic<float> cpuLoad = 0;
};

/// What performances with and without an orchestra have in common: sending events, clipping the output,
/// statistics and reports.
class BasicPerformance : public Performance {
 public:
  uint32_t sampleRate() const final { return format_.sampleRate; }
  uint32_t outputChannels() const final { return format_.channels; }

  size_t render(const float* in, float* out, size_t frames) noexcept final;
  void skip(uint64_t frames) noexcept final;

  void send(const Score& score, Diagnostics& diagnostics, uint64_t frame) final;
  bool sendMidi(const MidiEvent& event, uint64_t frame) final;
  void closeEvents() final { link_.events.close(); }
  void setScene(const Scene& scene, uint64_t frame) final;
  Scene scene() const final;
  void setCpuLoad(float load) noexcept final { link_.cpuLoad.store(load, std::memory_order_relaxed); }

  PerformanceStatistics statistics() const final;
  std::vector<RunTimeReport> takeReports() final { return link_.reports.take(); }

 protected:
  struct Format {
    uint32_t sampleRate;
    uint32_t channels;
    uint32_t cycleFrames;  ///< Events act at multiples of this.
  };

  BasicPerformance(Format format, PerformanceOptions options);

  /// As `render`, but not clipped, and with no `out` while skipping. Fewer frames mean the end.
  virtual size_t play(const float* in, float* out, size_t frames) noexcept = 0;
  /// Fills in what concerns notes and memory.
  virtual void count(PerformanceStatistics& statistics) const noexcept = 0;

  /// Nothing for an event that is faulty or has no effect. One call at a time.
  virtual std::optional<EventAction> prepare(const ScoreEvent& event, const EventReporter& reporter) = 0;
  /// Any thread.
  virtual std::optional<MidiAction> prepareMidi(const MidiEvent& event) = 0;

  void sendAt(EventAction action, uint64_t frame);
  /// Copies the audio thread's statistics to where other threads can read them.
  void publish() noexcept;

  const PerformanceOptions& options() const { return options_; }
  HostLink& link() { return link_; }
  void setInitialScene(const Scene& scene) { scene_ = scene; }

 private:
  /// PerformanceStatistics, for reading from any thread.
  struct SharedStatistics {
    std::atomic<PerformanceState> state;
    std::atomic<uint64_t> frames, clippedSamples, droppedNotes, runTimeErrors, memoryBytes;
    std::atomic<uint32_t> notes, peakNotes;
    std::atomic<float> peak;
  };

  size_t advance(const float* in, float* out, size_t frames) noexcept;
  void clip(std::span<float> samples) noexcept;
  std::optional<EventAction> actionOf(const ScoreEvent& event, const EventReporter& reporter);
  Cycle cycleOfFrame(uint64_t frame) const;

  Format format_;
  PerformanceOptions options_;
  uint64_t lastFrame_;
  HostLink link_;
  PerformanceStatistics statistics_;
  SharedStatistics shared_;

  std::mutex prepareMutex_;
  mutable std::mutex sceneMutex_;
  Scene scene_{};
};

}  // namespace saol::scheduler
