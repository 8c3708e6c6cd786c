#include "tools/profiler/reports.h"

namespace saol::profile {
namespace {

/// page.html, with its style and its script put in by CMake.
constexpr std::string_view kPage =
#include "page.inc"
    ;
constexpr std::string_view kPlaceOfProfile = "{{profile}}";

}  // namespace

std::string asHtml(const Profile& profile) {
  // With no '<' in it, nothing in the profile can end the script element or begin a comment.
  std::string json;
  for (const char character : asJson(profile))
    json += character == '<' ? "\\u003c" : std::string(1, character);
  return std::string(kPage).replace(kPage.find(kPlaceOfProfile), kPlaceOfProfile.size(), json);
}

}  // namespace saol::profile
