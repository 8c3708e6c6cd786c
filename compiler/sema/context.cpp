#include "compiler/sema/context.h"

namespace saol::sema {

std::optional<uint32_t> OrchestraContext::findInstrument(const syntax::Name& name,
                                                         Diagnostics& diagnostics) const {
  if (const auto* found = instrumentNames.find(name.text)) return found->value;
  diagnostics.error(name.range, fmt::format("there is no instrument '{}'{}", name.text,
                                            instrumentNames.suggestionFor(name.text, diagnostics)));
  return std::nullopt;
}

std::optional<uint32_t> OrchestraContext::findWritableBus(const syntax::Name& name,
                                                          Diagnostics& diagnostics) const {
  const auto* found = buses.find(name.text);
  if (found && found->value != kInputBus) return found->value;
  diagnostics.error(name.range, found ? "nothing can write to input_bus [5.8.5.4]"
                                      : fmt::format("no send defines a bus '{}'{} [5.8.5.5]", name.text,
                                                    buses.suggestionFor(name.text, diagnostics)));
  return std::nullopt;
}

uint32_t InstanceContext::lengthOf(const syntax::Length& length) const {
  if (length.kind == syntax::TokenKind::InChannels) return inputWidth;
  if (length.kind == syntax::TokenKind::OutChannels) return outputWidth;
  const syntax::Integer& written = length.written;
  if (written.value == 0) {
    diagnostics.error(written.range, "a length must be at least 1 [5.8.5.3.2]");
  } else if (written.value > kMaxArrayWidth) {
    diagnostics.error(written.range, fmt::format("this passes the array size limit of {}", kMaxArrayWidth));
    return kAnyWidth;
  }
  return written.value;
}

}  // namespace saol::sema
