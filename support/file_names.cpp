#include "support/file_names.h"

namespace saol {

std::string extensionOf(const std::string& name) {
  const size_t point = name.find_last_of("./");
  if (point == std::string::npos || name[point] != '.') return {};
  std::string extension = name.substr(point + 1);
  for (char& c : extension) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c | 0x20) : c;
  return extension;
}

}  // namespace saol
