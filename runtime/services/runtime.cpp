#include "runtime/services/runtime.h"

#include <utility>

#include "runtime/dsp/noise_key.h"
#include "runtime/services/service_table.h"

namespace saol {

Runtime::Runtime(const ModuleDescriptor& module, std::vector<std::shared_ptr<const Sample>> samples,
                 const RuntimeOptions& options)
    : Engine{.loopLimit = INT32_MAX, .tuning = 440, .tempo = 60},
      module_(module),
      seed_(options.seed),
      pool_(options.memoryLimit, options.residentMemory),
      tables_(module.tables.size(), pool_, static_cast<float>(module.sampleRate)),
      samples_(std::move(samples)),
      globals_(module.globalCells),
      faults_(module.faults.size()),
      details_(module.faults.size()) {
  samples_.resize(module.samples.size());
  provideRuntimeServices(*this);
  services = services_.data();
  globals = globals_.data();
  tables = tables_.globals();
  faults = faults_.data();
}

void* Runtime::allocate(const ServiceCall& call, size_t bytes) noexcept {
  void* memory = pool_.allocate(bytes, &call.note->memory);
  if (!memory) raise(call.fault, memoryLimitError(pool_));
  return memory;
}

void Runtime::release(NoteContext& note) noexcept {
  TableStore::dropCopies(note);
  pool_.freeAll(note.memory);
  note.tablesBuilt = 0;
}

void Runtime::raise(uint32_t fault, const ErrorText& detail) noexcept {
  if (fault >= faults_.size()) return;
  FaultDetail& kept = details_[fault];
  if (auto absent = DetailState::Absent;
      detail && kept.state.compare_exchange_strong(absent, DetailState::Writing)) {
    kept.text = detail;
    kept.state.store(DetailState::Ready);
  }
  std::atomic_ref(faults_[fault]).store(1, std::memory_order_relaxed);
  std::atomic_ref(faulted).store(1, std::memory_order_relaxed);
}

std::string Runtime::faultText(uint32_t fault) const {
  const std::string& text = module_.faults.at(fault).text;
  const FaultDetail& detail = details_[fault];
  return detail.state.load() == DetailState::Ready ? fmt::format("{}: {}", text, detail.text.view()) : text;
}

void Runtime::buildRecipes() noexcept {
  for (uint32_t index = 0; index < module_.tables.size(); ++index) {
    const std::optional<TableRecipe>& recipe = module_.tables[index].recipe;
    if (!recipe) continue;
    const TableRequest request{.generator = recipe->generator,
                               .arguments = recipe->arguments,
                               .sample = recipe->sample ? sample(*recipe->sample) : nullptr,
                               .noiseKey = globalNoiseKey(index)};
    if (const ErrorText error = tables_.replace(index, request)) raise(recipe->fault, error);
  }
}

ErrorText Runtime::replaceTable(uint32_t table, const TableRequest& request) noexcept {
  return tables_.replace(table, request);
}

ErrorText Runtime::installTable(uint32_t table, BuiltTable& built) noexcept {
  return tables_.install(table, built);
}

void Runtime::destroyTable(uint32_t table) noexcept { tables_.destroy(table); }

uint64_t Runtime::globalNoiseKey(uint32_t table) const { return noiseBits(noiseBits(seed_, 0), table); }

uint64_t Runtime::nextNoiseKey(NoteContext& note) const {
  return noiseBits(noiseBits(seed_, uint64_t{note.noiseKey} + 1), note.tablesBuilt++);
}

}  // namespace saol
