#include "support/repair_log.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/diagnostics.h"

namespace saol {

void RepairLog::add(std::string_view repair, std::string place) {
  constexpr size_t kPlacesShown = 5;
  auto kind = std::ranges::find(kinds_, repair, &Kind::repair);
  if (kind == kinds_.end()) kind = kinds_.insert(kind, {std::string(repair)});
  if (place.empty() || std::ranges::count(kind->places, place) > 0) return;
  if (kind->places.size() < kPlacesShown) {
    kind->places.push_back(std::move(place));
  } else {
    ++kind->otherPlaces;
  }
}

void RepairLog::addAt(std::string_view repair, size_t offset) { add(repair, fmt::format("byte {}", offset)); }

void RepairLog::report(const std::string& file, Diagnostics& diagnostics) const {
  for (const Kind& kind : kinds_) {
    std::string places;
    for (const std::string& place : kind.places) places += (places.empty() ? "" : ", ") + place;
    if (kind.otherPlaces > 0) places += fmt::format(" and {} more", kind.otherPlaces);
    diagnostics.warning(SourcePlace{file},
                        places.empty() ? kind.repair : fmt::format("{} ({})", kind.repair, places));
  }
}

}  // namespace saol
