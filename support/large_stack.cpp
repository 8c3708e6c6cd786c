#include "support/large_stack.h"

#include <pthread.h>

#include <future>
#include <system_error>

namespace saol {

void runOnLargeStack(const std::function<void()>& work) {
  // Only the pages that are touched take memory.
  constexpr size_t kStackBytes = size_t{128} << 20;
  using Task = std::packaged_task<void()>;
  Task task(work);
  const auto run = [](void* started) -> void* {
    (*static_cast<Task*>(started))();
    return nullptr;
  };

  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  pthread_t thread;
  const int failure = pthread_create(&thread, &attributes, run, &task);
  pthread_attr_destroy(&attributes);
  if (failure != 0) throw std::system_error(failure, std::generic_category(), "cannot start a thread");
  pthread_join(thread, nullptr);
  task.get_future().get();
}

}  // namespace saol
