#include "support/error_text.h"

#include <fmt/format.h>

#include <algorithm>

namespace saol {

void ErrorText::assign(fmt::string_view format, fmt::format_args arguments) noexcept {
  size_ = std::min(fmt::vformat_to_n(text_.data(), text_.size(), format, arguments).size, text_.size());
}

}  // namespace saol
