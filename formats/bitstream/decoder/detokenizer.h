#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "formats/bitstream/elements.h"
#include "formats/bitstream/symbols.h"

namespace saol::streams {

/// Indented SAOL with no comment, directive or string in it, but for the sample files that were asked for.
struct OrchestraText {
  /// A token that has no text, or must not get one.
  struct Fault {
    uint32_t begin = 0;
    uint32_t end = 0;
    std::string cause;
  };

  std::string text;
  std::vector<uint32_t> tokenStarts;  ///< Where each token is in `text`.
  std::vector<Fault> faults;          ///< With any, the text must not be parsed.
};

/// The files that stand for the sounds of `sample` tables. A sound without one keeps its name.
using SampleFiles = std::map<std::string, std::string>;

/// Joins the orchestras into one text (5.7.2). Any tokens will do: judging them is left to the parser.
OrchestraText detokenize(std::span<const bitstream::Orchestra> orchestras, const SymbolNames& names,
                         const SampleFiles& sampleFiles = {});

}  // namespace saol::streams
