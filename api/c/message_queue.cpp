#include "api/c/message_queue.h"

#include <new>
#include <utility>

namespace saol::c {

void MessageQueue::add(const Diagnostic& diagnostic) {
  const int32_t kind = diagnostic.severity == Severity::Error ? SAOL_ERROR : SAOL_WARNING;
  add(Entry{kind, diagnostic.place, diagnostic.text, format(diagnostic)});
}

void MessageQueue::addError(std::string file, std::string text) {
  add(Diagnostic{{Severity::Error, {std::move(file)}, std::move(text)}});
}

void MessageQueue::addPrinted(const std::string& text) {
  if (!text.empty()) add(Entry{SAOL_PRINTED, {}, text, text});
}

void MessageQueue::add(Entry entry) {
  constexpr size_t kMaxUnread = 1024;  // A host need not read them.
  const std::scoped_lock lock(mutex_);
  if (entries_.size() == kMaxUnread) entries_.pop_front();
  entries_.push_back(std::move(entry));
}

const saol_message* MessageQueue::next() {
  const std::scoped_lock lock(mutex_);
  if (entries_.empty()) return nullptr;
  current_ = std::move(entries_.front());
  entries_.pop_front();
  view_ = {.kind = current_.kind,
           .line = current_.place.line,
           .column = current_.place.column,
           .file = current_.place.file.c_str(),
           .text = current_.text.c_str(),
           .formatted = current_.formatted.c_str()};
  return &view_;
}

saol_status statusOfException(MessageQueue& messages) noexcept {
  try {
    try {
      throw;
    } catch (const std::bad_alloc&) {
      return SAOL_NO_MEMORY;
    } catch (const InputError& error) {
      messages.addError(error.file(), error.what());
      return SAOL_BAD_INPUT;
    } catch (const std::exception& error) {
      messages.addError("", error.what());
      return SAOL_FAILED;
    }
  } catch (...) {  // No memory for the message either.
    return SAOL_NO_MEMORY;
  }
}

}  // namespace saol::c
