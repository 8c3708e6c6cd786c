#include "hosts/live/reader_thread.h"

#include <chrono>
#include <utility>

namespace saol::live {

using namespace std::chrono_literals;

ReaderThread::ReaderThread(std::function<bool()> step) {
  std::packaged_task<void()> task([stopping = stopping_, step = std::move(step)] {
    while (!*stopping && step()) std::this_thread::sleep_for(5ms);
  });
  done_ = task.get_future();
  thread_ = std::thread(std::move(task));
}

ReaderThread::~ReaderThread() {
  *stopping_ = true;
  if (done_.wait_for(200ms) == std::future_status::ready) {
    thread_.join();
  } else {
    thread_.detach();
  }
}

}  // namespace saol::live
