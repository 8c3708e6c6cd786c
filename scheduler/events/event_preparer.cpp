#include "scheduler/events/event_preparer.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "runtime/dsp/noise_key.h"

namespace saol::scheduler {
namespace {

/// For the table names that first occur in events sent during the performance.
constexpr size_t kSpareTables = 256;

}  // namespace

ModuleDescriptor withRoomForTables(ModuleDescriptor module, std::span<const Score> scores) {
  std::set<std::string_view> names;
  for (const Score& score : scores) {
    for (const ScoreEvent& event : score.events) {
      const auto* table = std::get_if<TableEvent>(&event.body);
      if (!table) continue;
      names.insert(table->table);
      names.insert(table->sources.begin(), table->sources.end());
    }
  }
  module.tables.resize(module.tables.size() + names.size() + kSpareTables);
  return module;
}

std::shared_ptr<const Sample> loadSample(const SampleReference& reference, const SampleLoader& loader,
                                         std::string& error) {
  try {
    auto sound = loader ? loader(reference) : nullptr;
    if (!sound && reference.isFile) error = fmt::format("cannot read the sound file '{}'", reference.name);
    return sound;
  } catch (const InputError& failure) {
    if (reference.isFile) error = failure.what();
    return nullptr;
  }
}

EventPreparer::EventPreparer(const OrchestraIndex& index, std::span<InstrumentPool> pools, Runtime& runtime,
                             uint32_t firstSpareTable, Settings settings)
    : index_(index),
      pools_(pools),
      runtime_(runtime),
      settings_(std::move(settings)),
      nextSpareTable_(firstSpareTable) {
  for (uint32_t table = 0; table < firstSpareTable; ++table) {
    if (const std::string& name = runtime.module().tables[table].name; !name.empty())
      tables_.add(name, table);
  }
}

std::optional<EventAction> EventPreparer::build(const ScoreEvent& event, const EventReporter& reporter) {
  if (const auto* note = std::get_if<NoteEvent>(&event.body)) return buildNote(*note, event, reporter);
  if (const auto* table = std::get_if<TableEvent>(&event.body))
    return buildTable(*table, event.time, reporter);
  if (const auto* sample = std::get_if<SampleEvent>(&event.body)) return buildSample(*sample);
  return buildControl(std::get<ControlEvent>(event.body), event.label, reporter);
}

std::span<float> EventPreparer::global(uint32_t index) const {
  const VariableDescriptor& variable = runtime_.module().globals[index];
  return {runtime_.engine().globals + variable.cell, variable.width};
}

std::optional<EventAction> EventPreparer::buildNote(const NoteEvent& note, const ScoreEvent& event,
                                                    const EventReporter& reporter) {
  const auto instrument = resolveInstrument(note, index_, reporter);
  if (!instrument) return std::nullopt;
  if (std::isnan(note.duration)) {
    reporter.error(fmt::format("the duration of a note of '{}' is not a number", note.instrument));
    return std::nullopt;
  }
  NoteAction action{.pfields = note.pfields};
  action.request = {.pool = &pools_[*instrument],
                    .beats = note.duration,
                    .pfields = action.pfields,
                    .label = event.label.empty() ? nullptr : &labels_[event.label],
                    .inherited = {.highPriority = event.highPriority, .awaited = true}};
  return action;
}

std::optional<EventAction> EventPreparer::buildControl(const ControlEvent& control, const std::string& label,
                                                       const EventReporter& reporter) {
  if (!label.empty()) return LabelledAction{&labels_[label], control.variable, control.value};
  const auto index = resolveGlobal(control, index_, reporter);
  if (!index) return std::nullopt;
  return ValueAction{global(*index), control.value};
}

std::optional<EventAction> EventPreparer::buildSample(const SampleEvent& event) {
  const auto& samples = runtime_.module().samples;
  SampleAction action{&sampleSlots_[event.name], event.sound};
  for (uint32_t index = 0; index < samples.size(); ++index) {
    if (!samples[index].isFile && samples[index].name == event.name)
      action.entries.emplace_back(index, event.sound);
  }
  return action;
}

std::optional<EventAction> EventPreparer::buildTable(const TableEvent& event, std::optional<double> time,
                                                     const EventReporter& reporter) {
  const auto table = tableNamed(event.table, reporter);
  if (!table) return std::nullopt;
  auto change = std::make_unique<TableChange>();
  change->table = *table;
  change->destroy = !event.generator;
  if (change->destroy) return change;

  std::string error;
  change->sound =
      event.sample && !event.sound ? loadSample(*event.sample, settings_.loadSample, error) : event.sound;
  if (!error.empty()) {
    reporter.error(error);
    return std::nullopt;
  }
  if (event.sample && !event.sample->isFile) change->slot = &sampleSlots_[event.sample->name];
  for (const std::string& name : event.sources) {
    const auto source = tableNamed(name, reporter);
    if (!source) return std::nullopt;
    change->sources.push_back(&runtime_.engine().tables[*source]);
  }
  change->arguments = event.arguments;
  change->request = {*event.generator, change->arguments, change->sound.get(), change->sources,
                     noiseKeyOf(*table, time)};
  change->diagnostic = &diagnosticOf(event.table, reporter.place());
  if (settings_.realTime) buildAhead(*change);
  return change;
}

/// The key must not depend on the order of the lines, which a bitstream does not keep.
uint64_t EventPreparer::noiseKeyOf(uint32_t table, std::optional<double> time) {
  const uint64_t line = time ? std::bit_cast<uint32_t>(static_cast<float>(*time)) : ~++untimedTables_;
  return noiseBits(~runtime_.globalNoiseKey(table), line);
}

/// Offline, a table is built when it is due, so that memory does not grow with the score. So is one that
/// joins others, since they may change until then.
void EventPreparer::buildAhead(TableChange& change) {
  if (change.request.generator == Generator::Concat) return;
  const size_t bytes = tableStorage(planTable(change.request).length) * sizeof(float);
  if (*bytesBuiltAhead_ + bytes > settings_.memoryLimit / 4) return;
  *bytesBuiltAhead_ += bytes;
  change.built.reset(new BuiltTable(saol::buildTable(change.request)),
                     [total = bytesBuiltAhead_, bytes](BuiltTable* table) {
                       *total -= bytes;
                       delete table;
                     });
}

std::optional<uint32_t> EventPreparer::tableNamed(const std::string& name, const EventReporter& reporter) {
  if (const auto table = tables_.find(name)) return table;
  if (const auto entry = scoreTables_.find(name); entry != scoreTables_.end()) return entry->second;
  if (nextSpareTable_ < runtime_.module().tables.size()) return scoreTables_[name] = nextSpareTable_++;
  reporter.error(fmt::format("'{}' is past the limit of {} tables that the orchestra does not name", name,
                             scoreTables_.size()));
  return std::nullopt;
}

TableDiagnostic& EventPreparer::diagnosticOf(const std::string& table, const SourcePlace& place) {
  const auto [entry, isNew] = tableDiagnostics_.try_emplace({place.file, place.line, table});
  TableDiagnostic& diagnostic = entry->second;
  if (isNew) {
    diagnostic.describe = [&diagnostic, place, table] {
      return RunTimeReport{
          .place = place,
          .text = fmt::format("table '{}' cannot be made: {}", table, diagnostic.cause.view())};
    };
  }
  return diagnostic;
}

}  // namespace saol::scheduler
