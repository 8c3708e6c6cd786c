#pragma once

// The forms in which a profile is shown. docs/profiling.md describes them.

#include <string>

#include "tools/profiler/profile.h"

namespace saol::profile {

/// The costliest few of each list, in aligned columns.
std::string asText(const Profile& profile);
std::string asText(const Complexity& complexity);

std::string asJson(const Profile& profile);
std::string asJson(const Complexity& complexity);

/// One page that needs no other file.
std::string asHtml(const Profile& profile);

}  // namespace saol::profile
