#pragma once

#include <memory>
#include <string>
#include <vector>

#include "support/byte_reader.h"

namespace saol::sasbf {

/// The bytes of a file, and what keeps them there.
struct FileImage {
  Bytes bytes;
  std::shared_ptr<const void> owner;
};

FileImage imageOf(std::vector<uint8_t> bytes);

/// Maps a file, or reads it where it is to be `resident` or cannot be mapped. Throws InputError.
FileImage openImage(const std::string& path, bool resident);

}  // namespace saol::sasbf
