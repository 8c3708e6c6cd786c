#include "runtime/services/table_services.h"

#include <algorithm>
#include <optional>
#include <span>

#include "runtime/services/runtime.h"

namespace saol {
namespace {

/// A generator call, unpacked from the words of Service::BuildTable into memory of the pool.
class UnpackedRequest {
 public:
  UnpackedRequest(Runtime& runtime, std::span<const Word> words) : pool_(runtime.memory()) {
    const auto sourceWords = words.subspan(3, words[2].integer);
    const auto numberWords = words.subspan(3 + sourceWords.size());
    auto* sources = static_cast<const Table**>(pool_.allocate(sourceWords.size_bytes(), &scratch_));
    auto* numbers = static_cast<float*>(pool_.allocate(numberWords.size() * sizeof(float), &scratch_));
    if (!sources || !numbers) return;
    std::ranges::transform(sourceWords, sources,
                           [](Word word) { return static_cast<const Table*>(word.pointer); });
    std::ranges::transform(numberWords, numbers, &Word::number);
    request = {.generator = static_cast<Generator>(words[0].integer),
               .arguments = {numbers, numberWords.size()},
               .sample = runtime.sample(static_cast<uint32_t>(words[1].integer)),
               .sources = {sources, sourceWords.size()}};
  }
  ~UnpackedRequest() { pool_.freeAll(scratch_); }

  std::optional<TableRequest> request;  ///< None at the memory limit.

 private:
  MemoryPool& pool_;
  MemoryPool::Owner scratch_;
};

int64_t deliver(const ServiceCall& call, const TableStore::Result& result) {
  if (result.error) Runtime::of(call).raise(call.fault, result.error);
  return reinterpret_cast<int64_t>(result.table);
}

int64_t buildNoteTable(const ServiceCall* call) noexcept {
  Runtime& runtime = Runtime::of(*call);
  UnpackedRequest unpacked(runtime, {call->arguments, call->count});
  if (!unpacked.request)
    return deliver(*call, {runtime.tableStore().missing(), memoryLimitError(runtime.memory())});
  unpacked.request->noiseKey = runtime.nextNoiseKey(*call->note);
  return deliver(*call, runtime.tableStore().build(*call->note, *unpacked.request));
}

int64_t buildGlobalTable(const ServiceCall* call) noexcept {
  Runtime& runtime = Runtime::of(*call);
  const auto table = static_cast<uint32_t>(call->arguments[0].integer);
  Table* header = runtime.engine().tables + table;
  UnpackedRequest unpacked(runtime, {call->arguments + 1, call->count - 1});
  if (!unpacked.request) return deliver(*call, {header, memoryLimitError(runtime.memory())});
  unpacked.request->noiseKey = runtime.globalNoiseKey(table);
  return deliver(*call, {header, runtime.replaceTable(table, *unpacked.request)});
}

int64_t copyTable(const ServiceCall* call) noexcept {
  return deliver(*call, Runtime::of(*call).tableStore().copy(*call->note, call->arguments[0].integer));
}

int64_t repairTableGuards(const ServiceCall* call) noexcept {
  repairGuards(*static_cast<const Table*>(call->arguments[0].pointer));
  return 0;
}

}  // namespace

void provideTableServices(Runtime& runtime) {
  runtime.provide(Service::BuildTable, buildNoteTable);
  runtime.provide(Service::BuildGlobalTable, buildGlobalTable);
  runtime.provide(Service::CopyTable, copyTable);
  runtime.provide(Service::RepairGuards, repairTableGuards);
}

}  // namespace saol
