#include "compiler/sema/print_format.h"

#include <fmt/core.h>

namespace saol::sema {
namespace {

std::string withPercentsDoubled(std::string_view text) {
  std::string doubled;
  for (const char c : text) doubled.append(c == '%' ? 2 : 1, c);
  return doubled;
}

}  // namespace

std::optional<PrintFormat> checkPrintFormat(const syntax::Call& call, Diagnostics& diagnostics) {
  const auto fail = [&](SourceRange range, std::string text) {
    diagnostics.error(range, std::move(text));
    return std::nullopt;
  };
  const syntax::ExprList& arguments = call.arguments;
  const auto* written = arguments.empty() ? nullptr : std::get_if<syntax::String>(&arguments[0].node);
  if (!written) return fail(call.name.range, "'printf' takes a format in quotes first");

  PrintFormat format;
  size_t next = 1;
  std::string_view rest = written->value;
  for (size_t start = rest.find('%'); start != std::string_view::npos; start = rest.find('%')) {
    const size_t letter = rest.find_first_not_of("-+ #0123456789.l", start + 1);
    if (letter == std::string_view::npos ||
        std::string_view("%sdifFeEgG").find(rest[letter]) == std::string_view::npos)
      return fail(arguments[0].range, "a conversion of 'printf' ends in one of f, e, g, d, i, s and %");
    if (rest[letter] != '%' && next == arguments.size())
      return fail(arguments[0].range, "this format has more conversions than 'printf' has values");

    if (rest[letter] == '%') {
      format.text.append(rest.substr(0, start)).append("%%");
    } else if (const syntax::Expr& argument = arguments[next++]; rest[letter] != 's') {
      format.text += rest.substr(0, letter + 1);
      format.numbers.push_back(&argument);
    } else if (const auto* string = std::get_if<syntax::String>(&argument.node)) {
      format.text.append(rest.substr(0, start)).append(withPercentsDoubled(string->value));
    } else {
      return fail(argument.range, "'%s' takes a string in quotes");
    }
    rest.remove_prefix(letter + 1);
  }
  format.text += rest;
  if (next < arguments.size())
    diagnostics.warning(arguments[next].range, "the format has no conversion for this value");
  return format;
}

}  // namespace saol::sema
