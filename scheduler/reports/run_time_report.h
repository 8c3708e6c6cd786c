#pragma once

#include <string>

#include "support/diagnostics.h"

namespace saol {

/// A run-time error (Severity::Error; the music goes on unless `strict`) or a warning.
struct RunTimeReport {
  Severity severity = Severity::Error;
  SourcePlace place;
  std::string text;
  double seconds = 0;  ///< When it first happened.
};

}  // namespace saol
