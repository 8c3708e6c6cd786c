#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace saol {

class Diagnostics;

/// Gathers what a reader had to mend in a file, so that each kind of repair makes one warning.
class RepairLog {
 public:
  /// `repair` states the fault and the remedy; `place` says where it was needed this time.
  void add(std::string_view repair, std::string place = {});
  void addAt(std::string_view repair, size_t offset);

  void report(const std::string& file, Diagnostics& diagnostics) const;

 private:
  struct Kind {
    std::string repair;
    std::vector<std::string> places;  ///< The first few.
    size_t otherPlaces = 0;
  };

  std::vector<Kind> kinds_;
};

}  // namespace saol
