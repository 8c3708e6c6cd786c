#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "formats/score/score.h"
#include "formats/sound/audio_input.h"
#include "runtime/abi/module.h"
#include "runtime/tables/sample.h"
#include "scheduler/reports/run_time_report.h"
#include "support/diagnostics.h"

namespace saol {

namespace sasbf {
struct Bank;
}

/// The notes of one entry of ModuleDescriptor::instruments.
struct InstrumentLoad {
  uint32_t instrument = 0;
  uint32_t notes = 0;
  uint32_t groups = 0;  ///< The lanes that run are this times the layout's lanes.
  size_t stateBytes = 0;
};

/// Watches a performance, for a profiler.
class CycleObserver {
 public:
  virtual ~CycleObserver() = default;

  /// Called from `render` after the last sample of each control period, with the instruments that ran in it.
  virtual void cycleEnded(uint64_t cycle, std::span<const InstrumentLoad> sounding,
                          size_t memoryBytes) noexcept = 0;
};

struct PerformanceOptions {
  uint64_t seed = 0;
  std::optional<double> duration;  ///< In seconds. Only an end line stops the performance earlier.
  bool strict = false;             ///< A run-time error ends the performance.
  /// `render` never asks the system for anything: `realTimeMemory` is set aside beforehand.
  bool realTime = false;
  /// More events may come, so running out of them is not the end, until Performance::closeEvents.
  bool openEnded = false;
  bool midiDevice = false;  ///< A device is connected, so its channel 0 is the master channel (COR1 1.33).
  /// The most threads that render. They are used only in cycles that pay for them. 0: one for each core.
  uint32_t threads = 1;

  uint32_t noteLimit = 1 << 16;
  int32_t loopLimit = 1 << 26;
  size_t memoryLimit = size_t{2} << 30;
  size_t realTimeMemory = size_t{128} << 20;

  uint32_t generalMidiRate = 44100;  ///< Without an orchestra: the sampling rate.
  bool generalMidiEffects = true;    ///< Without an orchestra: reverb and chorus.

  std::shared_ptr<const sasbf::Bank> bank;
  SampleLoader loadSample;
  AudioInput* input = nullptr;        ///< Must outlive the performance.
  CycleObserver* observer = nullptr;  ///< Must outlive the performance.
};

enum class PerformanceState : uint8_t { Playing, Ended, Failed };

struct PerformanceStatistics {
  PerformanceState state = PerformanceState::Playing;
  uint64_t frames = 0;
  uint64_t clippedSamples = 0;
  float peak = 0;  ///< Before clipping.
  uint32_t notes = 0;
  uint32_t peakNotes = 0;
  uint64_t droppedNotes = 0;  ///< Refused or cut short at a limit or under overload.
  uint64_t runTimeErrors = 0;
  size_t memoryBytes = 0;
};

/// Plays events on an orchestra, or on a General MIDI bank.
///
/// `render` and `skip` belong to one thread at a time, the audio thread. Everything else may be called from
/// any thread, also while that one renders, and never makes it wait.
class Performance {
 public:
  virtual ~Performance() = default;

  virtual uint32_t sampleRate() const = 0;
  virtual uint32_t inputChannels() const = 0;
  virtual uint32_t outputChannels() const = 0;
  /// By how many frames the `in` of `render` is delayed. An AudioInput is not.
  virtual uint32_t inputLatency() const = 0;

  /// Renders the next `frames` interleaved frames. `in`, if not null, feeds input_bus in place of the
  /// AudioInput. Returns how many frames belong to the performance; after its end the rest are zero.
  /// Any block size gives the same samples.
  virtual size_t render(const float* in, float* out, size_t frames) noexcept = 0;

  /// Moves on by `frames`, faster than `render`: events and k-passes run, but nothing is heard.
  virtual void skip(uint64_t frames) noexcept = 0;

  /// Adds events. They arrive in the first control period that starts at or after `frame` and has not been
  /// rendered yet. Names are resolved and tables built here; a faulty event is reported and left out.
  virtual void send(const Score& score, Diagnostics& diagnostics, uint64_t frame = 0) = 0;

  /// The same for one message. It allocates only when over 1024 events are waiting. False for a message that
  /// has no meaning here.
  virtual bool sendMidi(const MidiEvent& event, uint64_t frame = 0) = 0;

  /// Ends PerformanceOptions::openEnded: nothing more will be sent.
  virtual void closeEvents() = 0;

  /// Sets a global variable, as a control line does. False where there is none of that name.
  virtual bool setControl(std::string_view name, float value, uint64_t frame = 0) = 0;
  /// The present value of a global variable.
  virtual std::optional<float> control(std::string_view name, uint32_t element = 0) const = 0;

  /// The same for params[index] (5.8.6.8.26). False or nothing where the index is above 127.
  virtual bool setParam(uint32_t index, float value, uint64_t frame = 0) = 0;
  virtual std::optional<float> param(uint32_t index) const = 0;

  virtual void setScene(const Scene& scene, uint64_t frame = 0) = 0;
  /// The scene that was set last.
  virtual Scene scene() const = 0;

  /// The share of real time that rendering takes, for `cpuload`. While it stays above 1, low-priority notes
  /// are ended (5.7.3.3.7). Never locks, so the audio thread may call it.
  virtual void setCpuLoad(float load) noexcept = 0;

  virtual PerformanceStatistics statistics() const = 0;
  /// What has gone wrong since the last call. Each place is reported once.
  virtual std::vector<RunTimeReport> takeReports() = 0;
  /// What `printf` has written since the last call.
  virtual std::string takePrinted() = 0;
};

/// Starts an orchestra (5.7.3.3.5) with the events that are known beforehand. Null after an error, which is
/// reported: an unknown instrument, a sample that cannot be read, a missing bank.
std::unique_ptr<Performance> performOrchestra(std::shared_ptr<const Module> module,
                                              std::span<const Score> scores,
                                              const PerformanceOptions& options, Diagnostics& diagnostics);

/// Plays MIDI on `options.bank` with no orchestra (object types 1 and 2), in stereo.
std::unique_ptr<Performance> performGeneralMidi(std::span<const Score> scores,
                                                const PerformanceOptions& options, Diagnostics& diagnostics);

}  // namespace saol
