#pragma once

#include <deque>
#include <mutex>
#include <string>

#include "api/include/saol.h"
#include "support/diagnostics.h"

namespace saol::c {

/// The messages that a host has yet to read. Any thread may add; one at a time reads.
class MessageQueue {
 public:
  void add(const Diagnostic& diagnostic);
  void addError(std::string file, std::string text);
  void addPrinted(const std::string& text);

  /// Null where there is none. Valid until the next call.
  const saol_message* next();

 private:
  struct Entry {
    int32_t kind = 0;
    SourcePlace place;
    std::string text, formatted;
  };

  void add(Entry entry);

  std::mutex mutex_;
  std::deque<Entry> entries_;
  Entry current_;
  saol_message view_{};
};

/// The status for the exception that is being handled. Its text goes to `messages`.
saol_status statusOfException(MessageQueue& messages) noexcept;

/// Runs `work` on a piece or player that may be null, and lets no exception out.
template <class Handle, class Work>
saol_status guarded(Handle* handle, Work work) noexcept {
  if (!handle) return SAOL_BAD_ARGUMENT;
  try {
    return work();
  } catch (...) {
    return statusOfException(handle->messages);
  }
}

}  // namespace saol::c
