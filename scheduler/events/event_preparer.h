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

/// `module` with unnamed tables added, for the tables that only scores name: `concat` can join them.
ModuleDescriptor withRoomForTables(ModuleDescriptor module, std::span<const Score> scores);

/// Turns the events of an orchestra into cues, off the audio thread. It owns what they point to.
class CueBuilder {
 public:
  struct Settings {
    SampleLoader loadSample;
    bool realTime = false;  ///< Tables are built here, and not when they are due.
    size_t memoryLimit = 0;
  };

  /// The runtime's tables from `firstSpareTable` on are free for scores to name.
  CueBuilder(const OrchestraIndex& index, std::span<Section> sections, Runtime& runtime,
             uint32_t firstSpareTable, Settings settings);

  /// For notes, controls, tables and samples.
  std::optional<CueAction> build(const ScoreEvent& event, const EventReporter& reporter);

  /// The values of entry `index` of ModuleDescriptor::globals. Any thread.
  std::span<float> global(uint32_t index) const;

 private:
  std::optional<CueAction> buildNote(const NoteEvent& note, const ScoreEvent& event,
                                     const EventReporter& reporter);
  std::optional<CueAction> buildControl(const ControlEvent& control, const std::string& label,
                                        const EventReporter& reporter);
  std::optional<CueAction> buildTable(const TableEvent& event, std::optional<double> time,
                                      const EventReporter& reporter);
  std::optional<CueAction> buildSample(const SampleEvent& event);

  std::optional<uint32_t> tableNamed(const std::string& name, const EventReporter& reporter);
  TableIncident& incidentOf(const std::string& table, const SourcePlace& place);
  uint64_t noiseKeyOf(uint32_t table, std::optional<double> time);
  void buildAhead(TableChange& change);

  const OrchestraIndex& index_;
  std::span<Section> sections_;
  Runtime& runtime_;
  Settings settings_;

  std::map<std::string, Label> labels_;
  NameIndex tables_;
  std::map<std::string, uint32_t> scoreTables_;
  uint32_t nextSpareTable_;
  std::map<std::tuple<std::string, uint32_t, std::string>, TableIncident> tableIncidents_;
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
