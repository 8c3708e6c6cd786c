#pragma once

#include <string>

namespace saol {

/// The ending of a file's name, in lower case and without the point.
std::string extensionOf(const std::string& name);

}  // namespace saol
