#pragma once

#include <string>
#include <vector>

namespace saol {

/// The optional instruction sets that compiled code may use, by LLVM's names. It uses no others, so a list of
/// them says all that a machine needs to run it.
std::vector<std::string> optionalFeatures();

/// Those of them that this processor and its operating system support.
std::vector<std::string> hostFeatures();

}  // namespace saol
