#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <string_view>

namespace saol {

/// A short message in fixed storage, which the audio thread can make. A longer one is cut.
class ErrorText {
 public:
  ErrorText() = default;

  template <class... Arguments>
  explicit ErrorText(fmt::format_string<Arguments...> format, Arguments&&... arguments) noexcept {
    const auto result =
        fmt::format_to_n(text_.data(), text_.size(), format, std::forward<Arguments>(arguments)...);
    size_ = std::min(result.size, text_.size());
  }

  explicit operator bool() const { return size_ > 0; }
  std::string_view view() const { return {text_.data(), size_}; }

 private:
  std::array<char, 184> text_{};
  size_t size_ = 0;
};

}  // namespace saol
