#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/abi/abi.h"

namespace saol::scheduler {

/// The output of `printf`. The audio thread only queues values; the thread that takes the text formats them.
class Printer {
 public:
  /// Unless `mayGrow`, a call that finds the queue full is lost.
  Printer(std::vector<std::string> formats, bool mayGrow);
  ~Printer();

  /// False where the call was lost.
  bool print(uint32_t format, std::span<const Word> values);

  /// For one thread at a time.
  std::string take();

 private:
  struct Queue;

  std::vector<std::string> formats_;
  bool mayGrow_;
  std::unique_ptr<Queue> queue_;
};

/// C's `printf` for floats, in any locale. What is no conversion, or has no value left, stays as it is.
std::string formatFloats(std::string_view format, std::span<const float> values);

}  // namespace saol::scheduler
