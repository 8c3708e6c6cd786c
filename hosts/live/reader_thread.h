#pragma once

#include <atomic>
#include <functional>
#include <future>
#include <memory>
#include <thread>

namespace saol::live {

/// Repeats a step that may wait for a pipe, with short pauses, until the step gives false.
///
/// Nothing can wake a read that libsndfile has begun. So a thread that is still waiting at the end is left
/// behind, and the step must own a share of all that it uses.
class ReaderThread {
 public:
  explicit ReaderThread(std::function<bool()> step);
  ReaderThread(const ReaderThread&) = delete;
  ReaderThread& operator=(const ReaderThread&) = delete;
  ~ReaderThread();

 private:
  std::shared_ptr<std::atomic<bool>> stopping_ = std::make_shared<std::atomic<bool>>(false);
  std::future<void> done_;
  std::thread thread_;
};

}  // namespace saol::live
