#include "scheduler/reports/printer.h"

#include <fmt/printf.h>
#include <readerwriterqueue/readerwriterqueue.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>

namespace saol::scheduler {
namespace {

constexpr size_t kFixedWords = 1 << 16;
constexpr size_t kMaxWords = 1 << 24;

/// The end of the characters of `set` that start at `from`, taking at most `most`.
size_t skip(std::string_view text, size_t from, std::string_view set, size_t most) {
  return std::min({text.find_first_not_of(set, from), text.size(), from + most});
}

/// Where the conversion letter should be, in a text that starts with '%'.
size_t endOfOptions(std::string_view text) {
  constexpr std::string_view kDigits = "0123456789";
  size_t end = skip(text, skip(text, 1, "-+ #0", 5), kDigits, 3);
  if (text.substr(end).starts_with('.')) end = skip(text, end + 1, kDigits, 3);
  return skip(text, end, "l", 1);
}

int64_t truncated(float value) {
  constexpr float kMaxMagnitude = 9e18F;
  return std::isnan(value) ? 0 : static_cast<int64_t>(std::clamp(value, -kMaxMagnitude, kMaxMagnitude));
}

}  // namespace

/// A call is its format, the number of its values, and their bits.
struct Printer::Queue {
  explicit Queue(size_t size) : words(size) {}

  uint32_t next() {
    uint32_t word = 0;
    words.try_dequeue(word);
    return word;
  }

  moodycamel::ReaderWriterQueue<uint32_t> words;
  std::atomic<size_t> wordsOfWholeCalls = 0;
};

Printer::Printer(std::vector<std::string> formats, bool mayGrow)
    : formats_(std::move(formats)),
      mayGrow_(mayGrow),
      queue_(std::make_unique<Queue>(formats_.empty() ? 1 : kFixedWords)) {}

Printer::~Printer() = default;

bool Printer::print(uint32_t format, std::span<const Word> values) {
  const size_t size = values.size() + 2;
  if (format >= formats_.size() || queue_->wordsOfWholeCalls + size > (mayGrow_ ? kMaxWords : kFixedWords)) {
    return false;
  }
  queue_->words.enqueue(format);
  queue_->words.enqueue(static_cast<uint32_t>(values.size()));
  for (const Word value : values) queue_->words.enqueue(std::bit_cast<uint32_t>(value.number));
  queue_->wordsOfWholeCalls += size;
  return true;
}

std::string Printer::take() {
  std::string text;
  std::vector<float> values;
  for (size_t left = queue_->wordsOfWholeCalls; left > 0; left -= values.size() + 2) {
    const std::string& format = formats_[queue_->next()];
    values.resize(queue_->next());
    for (float& value : values) value = std::bit_cast<float>(queue_->next());
    queue_->wordsOfWholeCalls -= values.size() + 2;
    text += formatFloats(format, values);
  }
  return text;
}

std::string formatFloats(std::string_view format, std::span<const float> values) {
  std::string text;
  while (!format.empty()) {
    const size_t end = format[0] == '%' ? endOfOptions(format) : 0;
    const char letter = end > 0 && end < format.size() ? format[end] : ' ';
    const bool isInteger = letter == 'd' || letter == 'i';
    const bool isFloat = std::string_view("aAeEfFgG").find(letter) != std::string_view::npos;
    if ((isInteger || isFloat) && !values.empty()) {
      const std::string conversion = std::string(format.substr(0, end)) + letter;
      text += isFloat ? fmt::sprintf(conversion, double{values[0]})
                      : fmt::sprintf(conversion, truncated(values[0]));
      values = values.subspan(1);
      format.remove_prefix(end + 1);
    } else {
      text += format[0];
      format.remove_prefix(format.starts_with("%%") ? 2 : 1);
    }
  }
  return text;
}

}  // namespace saol::scheduler
