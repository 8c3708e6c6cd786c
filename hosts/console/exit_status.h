#pragma once

#include <stdexcept>

namespace saol::console {

enum ExitStatus : int { kDone = 0, kFailed = 1, kBadUsage = 2, kInterrupted = 130 };

/// Ends a command with kBadUsage. Any other exception ends it with kFailed; an InputError names its file.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace saol::console
