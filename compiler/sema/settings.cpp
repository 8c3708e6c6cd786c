#include "compiler/sema/settings.h"

#include <algorithm>

#include "compiler/sema/context.h"
#include "support/rate.h"

namespace saol::sema {

void checkSettings(const syntax::GlobalBlock& global, const CheckOptions& options, Program& program,
                   Diagnostics& diagnostics) {
  const auto valueOf = [&](syntax::TokenKind keyword, uint32_t least, uint32_t most, uint32_t otherwise,
                           std::string_view clause) -> uint32_t {
    const syntax::Integer* stated = nullptr;
    for (const syntax::Setting& setting : global.settings) {
      if (setting.keyword != keyword) continue;
      if (stated) {
        diagnostics
            .error(setting.value.range, fmt::format("'{}' is stated twice [{}]", spelling(keyword), clause))
            .note(stated->range, "it is first stated here");
      } else {
        stated = &setting.value;
      }
    }
    if (stated && stated->value >= least && stated->value <= most) return stated->value;
    if (stated) {
      diagnostics.error(stated->range, fmt::format("'{}' must be from {} to {} [{}]", spelling(keyword),
                                                   least, most, clause));
    }
    return std::clamp(otherwise, least, most);
  };

  using Kind = syntax::TokenKind;
  program.sampleRate =
      valueOf(Kind::Srate, kMinSampleRate, kMaxSampleRate, options.inputRate.value_or(32000), "5.8.5.2.1");
  program.controlRate = valueOf(Kind::Krate, 1, program.sampleRate, 100, "5.8.5.2.2");
  while (program.sampleRate % program.controlRate != 0) ++program.controlRate;
  program.inputChannels =
      valueOf(Kind::InChannels, 0, kMaxBusWidth, options.inputChannels.value_or(0), "5.8.5.2.3");
  program.outputChannels = valueOf(Kind::OutChannels, 1, kMaxBusWidth, 1, "5.8.5.2.4");
  program.highInterpolation = valueOf(Kind::Interp, 0, 1, 0, "5.8.5.2.5") == 1;
}

}  // namespace saol::sema
