#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "runtime/abi/abi.h"
#include "runtime/abi/module.h"
#include "runtime/abi/services.h"
#include "runtime/memory/memory_pool.h"
#include "runtime/memory/note_context.h"
#include "runtime/services/opcode_memory.h"
#include "runtime/tables/generators.h"
#include "runtime/tables/sample.h"
#include "runtime/tables/table_store.h"
#include "support/error_text.h"

namespace saol {

struct RuntimeOptions {
  uint64_t seed = 0;
  size_t memoryLimit = size_t{2} << 30;
  size_t residentMemory = 0;  ///< Touched at once, so that a real-time performance meets no page fault.
};

/// What the compiled code of one performance runs on: the Engine with its arrays, the services and the
/// memory. What is `noexcept` never allocates from the system or locks. Thread: one at a time, unless noted.
class Runtime : private Engine {
 public:
  /// `module` must outlive this. `samples` are those that it names; one that has not arrived is null.
  Runtime(const ModuleDescriptor& module, std::vector<std::shared_ptr<const Sample>> samples,
          const RuntimeOptions& options);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;

  static Runtime& of(const ServiceCall& call) { return static_cast<Runtime&>(*call.engine); }

  /// Starts with the standard's tuning and tempo. `buses` and `loopLimit` are the scheduler's to set.
  Engine& engine() { return *this; }
  const Engine& engine() const { return *this; }
  const ModuleDescriptor& module() const { return module_; }
  MemoryPool& memory() { return pool_; }
  const MemoryPool& memory() const { return pool_; }

  /// The scheduler supplies its own services, and an object that they can reach.
  void provide(Service service, ServiceFunction function) {
    services_.at(static_cast<size_t>(service)) = function;
  }
  void setHost(void* host) { host_ = host; }
  void* host() const { return host_; }

  /// Zeroed memory that lives as long as the calling note. At the limit: null, and `call.fault` is raised.
  void* allocate(const ServiceCall& call, size_t bytes) noexcept;
  /// Frees all that a note has got from services.
  void release(NoteContext& note) noexcept;

  /// Reports an entry of ModuleDescriptor::faults as compiled code does. Its first detail is kept. Any
  /// thread.
  void raise(uint32_t fault, const ErrorText& detail = {}) noexcept;
  /// The message for a fault that has happened, with its detail. Any thread.
  std::string faultText(uint32_t fault) const;

  /// Makes the tables that have a recipe. Their errors are raised as faults.
  void buildRecipes() noexcept;

  // What a score line does to an entry of ModuleDescriptor::tables and to the notes' private copies of it
  // (5.11.6). Each gives the text of its error, if any; a table that cannot be made does not exist.

  /// Builds in the pool, as `concat` must, whose sources are Engine::tables.
  ErrorText replaceTable(uint32_t table, const TableRequest& request) noexcept;
  /// Swaps storage with `built`, which afterwards holds memory to be freed off the audio thread.
  ErrorText installTable(uint32_t table, BuiltTable& built) noexcept;
  void destroyTable(uint32_t table) noexcept;

  /// Swaps an entry of ModuleDescriptor::samples with `sample`. Tables that are built later use the new one.
  void swapSample(uint32_t index, std::shared_ptr<const Sample>& sample) noexcept {
    samples_[index].swap(sample);
  }
  const Sample* sample(uint32_t index) const {
    return index < samples_.size() ? samples_[index].get() : nullptr;
  }

  TableStore& tableStore() { return tables_; }
  SpareBuffer& spareBuffer() { return spareBuffer_; }
  /// The TableRequest::noiseKey of a table that the orchestra declares: a global one, or the next of a note.
  uint64_t globalNoiseKey(uint32_t table) const;
  uint64_t nextNoiseKey(NoteContext& note) const;

 private:
  enum class DetailState : uint8_t { Absent, Writing, Ready };
  struct FaultDetail {
    std::atomic<DetailState> state;
    ErrorText text;
  };

  const ModuleDescriptor& module_;
  uint64_t seed_;
  MemoryPool pool_;
  TableStore tables_;
  std::vector<std::shared_ptr<const Sample>> samples_;
  std::vector<float> globals_;
  std::vector<uint8_t> faults_;
  std::vector<FaultDetail> details_;
  std::array<ServiceFunction, static_cast<size_t>(Service::Count)> services_{};
  void* host_ = nullptr;
  SpareBuffer spareBuffer_;
};

}  // namespace saol
