#pragma once

// What travels inside a compiled orchestra beside its code (runtime/abi/shared_orchestra.h).

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "api/source.h"
#include "runtime/tables/sample.h"

namespace saol {

/// Named by `samplePath`. Little-endian floats: rate, loop start, loop end and base frequency, then the
/// points.
inline constexpr std::string_view kSampleTag = "SAMP";

/// The tag of a file that is attached whole. Empty for a kind that never is.
std::string_view tagOf(SourceKind kind);
std::optional<SourceKind> sourceKindOf(std::string_view tag);

/// Where a sample was found, given the file that names it.
std::string samplePath(const std::string& namingFile, const std::string& name);

std::vector<uint8_t> packSample(const Sample& sample);
/// Throws InputError, naming `file`.
Sample unpackSample(Bytes bytes, const std::string& file);

}  // namespace saol
