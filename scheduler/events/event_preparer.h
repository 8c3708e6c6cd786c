#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tuple>

#include "runtime/services/runtime.h"
#include "scheduler/events/names.h"
#include "scheduler/events/prepared_event.h"
#include "scheduler/notes/instrument_pool.h"

namespace saol::scheduler {

/// `module` with spare tables added. Scores may make tables that the orchestra never names, for `concat` to
/// join.
ModuleDescriptor withRoomForTables(ModuleDescriptor module, std::span<const Score> scores);

/// Resolves the names in score events and allocates for them, off the audio thread. It owns the labels,
/// sample slots and diagnostics that the resulting actions point to.
class EventPreparer {
 public:
  struct Settings {
    SampleLoader loadSample;
    bool realTime = false;  ///< Tables are built here, and not when they are due.
    size_t memoryLimit = 0;
  };

  /// The runtime's tables from `firstSpareTable` on are free for scores to name.
  EventPreparer(const OrchestraIndex& index, std::span<InstrumentPool> pools, Runtime& runtime,
                uint32_t firstSpareTable, Settings settings);

  /// For notes, controls, tables and samples.
  std::optional<EventAction> build(const ScoreEvent& event, const EventReporter& reporter);

  /// The values of entry `index` of ModuleDescriptor::globals. Any thread.
  std::span<float> global(uint32_t index) const;

 private:
  std::optional<EventAction> buildNote(const NoteEvent& note, const ScoreEvent& event,
                                       const EventReporter& reporter);
  std::optional<EventAction> buildControl(const ControlEvent& control, const std::string& label,
                                          const EventReporter& reporter);
  std::optional<EventAction> buildTable(const TableEvent& event, std::optional<double> time,
                                        const EventReporter& reporter);
  std::optional<EventAction> buildSample(const SampleEvent& event);

  std::optional<uint32_t> tableNamed(const std::string& name, const EventReporter& reporter);
  TableDiagnostic& diagnosticOf(const std::string& table, const SourcePlace& place);
  uint64_t noiseKeyOf(uint32_t table, std::optional<double> time);
  void buildAhead(TableChange& change);

  const OrchestraIndex& index_;
  std::span<InstrumentPool> pools_;
  Runtime& runtime_;
  Settings settings_;

  std::map<std::string, Label> labels_;
  NameIndex tables_;
  std::map<std::string, uint32_t> scoreTables_;
  uint32_t nextSpareTable_;
  std::map<std::tuple<std::string, uint32_t, std::string>, TableDiagnostic> tableDiagnostics_;
  std::map<std::string, SampleSlot> sampleSlots_;
  uint64_t untimedTables_ = 0;
  /// Shared with the tables, which may outlive this.
  std::shared_ptr<std::atomic<size_t>> bytesBuiltAhead_ = std::make_shared<std::atomic<size_t>>();
};

/// The sound of a reference, or null. For a file `error` then gives the cause; a sound of a bitstream may yet
/// arrive.
std::shared_ptr<const Sample> loadSample(const SampleReference& reference, const SampleLoader& loader,
                                         std::string& error);

}  // namespace saol::scheduler
