#pragma once

#include <fmt/core.h>

#include <array>
#include <string_view>

namespace saol {

/// A short message in fixed storage, which the audio thread can make. A longer one is cut.
class ErrorText {
 public:
  ErrorText() = default;

  template <class... Arguments>
  explicit ErrorText(fmt::format_string<Arguments...> format, Arguments&&... arguments) noexcept {
    assign(format, fmt::make_format_args(arguments...));
  }

  explicit operator bool() const { return size_ > 0; }
  std::string_view view() const { return {text_.data(), size_}; }

 private:
  void assign(fmt::string_view format, fmt::format_args arguments) noexcept;

  std::array<char, 184> text_{};
  size_t size_ = 0;
};

}  // namespace saol
