#include "tests/api/c/system_calls.h"

#include <dlfcn.h>

#include <atomic>
#include <cstdint>

namespace saol::test {
namespace {

thread_local SystemCalls* counted = nullptr;

}  // namespace

CountingScope::CountingScope(SystemCalls& calls) { counted = &calls; }
CountingScope::~CountingScope() { counted = nullptr; }

#if !SAOL_IS_SANITIZED

namespace {

/// Every counted function takes at most six integers or pointers, which travel in registers.
using Word = uintptr_t;
using Function = Word (*)(Word, Word, Word, Word, Word, Word);

Function original(std::atomic<Function>& known, const char* name) {
  if (!known) known = reinterpret_cast<Function>(dlsym(RTLD_NEXT, name));
  return known;
}

}  // namespace

#define SAOL_COUNT(name, kind)                                                                        \
  [[gnu::visibility("default")]] Word counting_##name(Word, Word, Word, Word, Word, Word) asm(#name); \
  Word counting_##name(Word a, Word b, Word c, Word d, Word e, Word f) {                              \
    static std::atomic<Function> known;                                                               \
    if (counted) ++counted->kind;                                                                     \
    return original(known, #name)(a, b, c, d, e, f);                                                  \
  }

SAOL_COUNT(malloc, allocations)
SAOL_COUNT(calloc, allocations)
SAOL_COUNT(realloc, allocations)
SAOL_COUNT(aligned_alloc, allocations)
SAOL_COUNT(posix_memalign, allocations)
SAOL_COUNT(free, allocations)
SAOL_COUNT(mmap, allocations)
SAOL_COUNT(munmap, allocations)
SAOL_COUNT(pthread_mutex_lock, locks)
SAOL_COUNT(pthread_mutex_trylock, locks)
SAOL_COUNT(pthread_rwlock_rdlock, locks)
SAOL_COUNT(pthread_rwlock_wrlock, locks)
SAOL_COUNT(pthread_spin_lock, locks)
SAOL_COUNT(sem_wait, locks)
SAOL_COUNT(__cxa_guard_acquire, locks)
SAOL_COUNT(read, transfers)
SAOL_COUNT(write, transfers)
SAOL_COUNT(fwrite, transfers)

#endif

}  // namespace saol::test
