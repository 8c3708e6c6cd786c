#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "runtime/abi/abi.h"
#include "runtime/memory/memory_pool.h"
#include "runtime/memory/note_context.h"
#include "runtime/tables/generators.h"

namespace saol {

/// Owns the points of a performance's tables: the global ones, the notes' own, and their private copies.
/// Where an error is given, the table is left as one that does not exist.
class TableStore {
 public:
  TableStore(size_t globalCount, MemoryPool& pool, float sampleRate);
  TableStore(const TableStore&) = delete;
  TableStore& operator=(const TableStore&) = delete;

  Table* globals() { return headers_.data(); }

  ErrorText replace(uint32_t global, const TableRequest& request) noexcept;
  ErrorText install(uint32_t global, BuiltTable& built) noexcept;
  void destroy(uint32_t global) noexcept;

  struct Result {
    Table* table;  ///< Never null.
    ErrorText error;
  };
  Result build(NoteContext& note, const TableRequest& request) noexcept;
  /// A private copy, which follows its global when that is replaced (5.8.6.5.4).
  Result copy(NoteContext& note, uint32_t global) noexcept;
  /// Must come before the note's memory is freed.
  static void dropCopies(NoteContext& note) noexcept;

  /// What stands in for a table whose header cannot be allocated.
  Table* missing() { return &missing_; }

 private:
  struct Global {
    float* pooled = nullptr;
    std::vector<float> installed;
    TableCopy* copies = nullptr;
  };

  Table absent() { return {.data = silence_.data() + kTableGuard}; }
  ErrorText generate(const TableRequest& request, MemoryPool::Owner* owner, Table& table) noexcept;
  ErrorText set(uint32_t global, const Table& table, float* pooled) noexcept;
  ErrorText refresh(TableCopy& copy, const Table& source) noexcept;
  void setDefaultRate(Generator generator, Table& table) const noexcept;

  MemoryPool& pool_;
  float sampleRate_;
  std::array<float, tableStorage(0)> silence_{};
  Table missing_;
  std::vector<Table> headers_;
  std::vector<Global> globals_;
};

ErrorText memoryLimitError(const MemoryPool& pool) noexcept;

}  // namespace saol
