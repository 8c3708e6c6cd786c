#include "runtime/tables/table_store.h"

#include <algorithm>
#include <new>
#include <utility>

namespace saol {

/// A note's private copy of a global table. It is in two lists: its note's and its global's.
struct TableCopy {
  Table header;
  NoteContext* note;
  TableCopy* nextOfNote;
  TableCopy* nextOfGlobal;
  TableCopy** linkOfGlobal;  ///< What points to this in the global's list.
};

namespace {

/// The block of the pool that holds a table's points, or null for a table that does not exist.
float* storageOf(const Table& table) { return table.length > 0 ? table.data - kTableGuard : nullptr; }

}  // namespace

TableStore::TableStore(size_t globalCount, MemoryPool& pool, float sampleRate)
    : pool_(pool),
      sampleRate_(sampleRate),
      missing_(absent()),
      headers_(globalCount, absent()),
      globals_(globalCount) {}

ErrorText TableStore::replace(uint32_t global, const TableRequest& request) noexcept {
  // The old points go only afterwards: `concat` may join the table that it replaces.
  Table table = absent();
  const ErrorText error = generate(request, nullptr, table);
  const ErrorText copyError = set(global, table, storageOf(table));
  return error ? error : copyError;
}

ErrorText TableStore::install(uint32_t global, BuiltTable& built) noexcept {
  if (built.error) {
    destroy(global);
    return built.error;
  }
  std::vector<float>& storage = globals_[global].installed;
  storage.swap(built.storage);
  Table table = built.header;
  table.data = storage.data() + kTableGuard;
  setDefaultRate(built.generator, table);
  return set(global, table, nullptr);
}

void TableStore::destroy(uint32_t global) noexcept { set(global, absent(), nullptr); }

TableStore::Result TableStore::build(NoteContext& note, const TableRequest& request) noexcept {
  void* memory = pool_.allocate(sizeof(Table), &note.memory);
  if (!memory) return {missing(), memoryLimitError(pool_)};
  auto* table = new (memory) Table(absent());
  return {table, generate(request, &note.memory, *table)};
}

TableStore::Result TableStore::copy(NoteContext& note, uint32_t global) noexcept {
  void* memory = pool_.allocate(sizeof(TableCopy), &note.memory);
  if (!memory) return {missing(), memoryLimitError(pool_)};
  TableCopy*& copies = globals_[global].copies;
  auto* copy = new (memory) TableCopy{absent(), &note, note.tableCopies, copies, &copies};
  if (copies) copies->linkOfGlobal = &copy->nextOfGlobal;
  copies = note.tableCopies = copy;
  return {&copy->header, refresh(*copy, headers_[global])};
}

void TableStore::dropCopies(NoteContext& note) noexcept {
  for (TableCopy* copy = std::exchange(note.tableCopies, nullptr); copy; copy = copy->nextOfNote) {
    *copy->linkOfGlobal = copy->nextOfGlobal;
    if (copy->nextOfGlobal) copy->nextOfGlobal->linkOfGlobal = copy->linkOfGlobal;
  }
}

ErrorText TableStore::generate(const TableRequest& request, MemoryPool::Owner* owner, Table& table) noexcept {
  const TablePlan plan = planTable(request);
  if (plan.error) return plan.error;
  void* storage = pool_.allocate(tableStorage(plan.length) * sizeof(float), owner);
  if (!storage) return memoryLimitError(pool_);
  table = generateTable(request, plan.length, static_cast<float*>(storage));
  setDefaultRate(request.generator, table);
  return {};
}

/// A sound without a rate has the orchestra's (5.10.2).
void TableStore::setDefaultRate(Generator generator, Table& table) const noexcept {
  if (generator == Generator::Sample && table.sampleRate == 0) table.sampleRate = sampleRate_;
}

ErrorText TableStore::set(uint32_t global, const Table& table, float* pooled) noexcept {
  pool_.free(std::exchange(globals_[global].pooled, pooled));
  headers_[global] = table;
  ErrorText error;
  for (TableCopy* copy = globals_[global].copies; copy; copy = copy->nextOfGlobal) {
    if (const ErrorText failure = refresh(*copy, table)) error = failure;
  }
  return error;
}

ErrorText TableStore::refresh(TableCopy& copy, const Table& source) noexcept {
  pool_.free(storageOf(copy.header));
  copy.header = absent();
  if (source.length == 0) return {};
  const size_t count = tableStorage(source.length);
  auto* storage = static_cast<float*>(pool_.allocate(count * sizeof(float), &copy.note->memory));
  if (!storage) return memoryLimitError(pool_);
  std::copy_n(storageOf(source), count, storage);
  copy.header = source;
  copy.header.data = storage + kTableGuard;
  return {};
}

ErrorText memoryLimitError(const MemoryPool& pool) noexcept {
  return ErrorText("the memory limit of {:g} MiB is reached", static_cast<double>(pool.limit()) / (1 << 20));
}

}  // namespace saol
