#pragma once

// How the tokens and numbers of a bitstream are written in a text (Annex 5.A).

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/abi/generator_kind.h"

namespace saol::streams {

/// Empty for a code that is reserved or has a payload.
std::string_view spellingOf(uint8_t code);

/// `buzz` gives the opcode's code, not the generator's.
std::optional<uint8_t> codeOf(std::string_view spelling);

constexpr uint8_t codeOf(Generator generator) {
  return kFirstGeneratorToken + static_cast<uint8_t>(generator);
}

bool isIdentifier(std::string_view text);

/// Whether a word that has no token means something without being declared, as the 1998 draft's opcodes do.
bool isExtensionWord(std::string_view word);

/// The shortest text that is read back as exactly `value`, which is finite.
std::string spellNumber(float value);

}  // namespace saol::streams
