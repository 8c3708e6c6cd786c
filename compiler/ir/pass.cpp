#include "compiler/ir/pass.h"

#include <fmt/core.h>

namespace saol::ir {

std::string_view nameOf(Transform transform) {
  static constexpr auto kNames = std::to_array<std::string_view>({
      "fold-value",        "fold-branch",     "reuse-value",        "forward-load",
      "read-whole-point",  "merge-spending",  "unroll-loop",        "remove-dead-code",
      "split-array",       "privatise",       "move-to-k-pass",     "move-to-i-pass",
      "inline-once",       "remove-check",    "remove-rounding",    "decide-comparison",
      "hoist-from-frames", "hoist-from-loop", "predicate-branch",   "split-at-once",
      "split-at-timer",    "split-at-ring",   "shift-recurrence",   "vector-stage",
      "speculative-stage", "serial-stage",    "vectorise-loop",     "vectorise-reduction",
      "check-before-loop", "test-distance",   "consecutive-access", "reversed-access",
      "tested-access",     "notes-in-lanes",  "tile-ring",          "tile-conditional-ring",
  });
  static_assert(kNames.size() == static_cast<size_t>(Transform::Count));
  return kNames[static_cast<size_t>(transform)];
}

std::string Statistics::text() const {
  std::string lines;
  for (size_t index = 0; index < counts_.size(); ++index)
    lines += fmt::format("statistic: {} {}\n", nameOf(static_cast<Transform>(index)), counts_[index]);
  return lines;
}

bool PassContext::run(const Pass& pass, Unit& unit) {
  const Statistics before = statistics;
  pass.function(unit, *this);
  if (observer) observer(pass.name, unit);
  return statistics != before;
}

}  // namespace saol::ir
