#include "hosts/live/status_line.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "hosts/console/terminal.h"

namespace saol::live {

std::string describe(const Status& status) {
  constexpr int kMeterWidth = 10;
  constexpr float kDecibelsPerMark = 6, kFloorDecibels = -99;
  const float decibels = std::max(20 * std::log10(status.peak), kFloorDecibels);
  const auto marks =
      static_cast<size_t>(std::max(std::ceil(kMeterWidth + decibels / kDecibelsPerMark), 0.0F));

  std::string time = console::formatTime(status.seconds);
  if (status.totalSeconds > status.seconds) time += "/" + console::formatTime(*status.totalSeconds);
  return fmt::format("{}  notes {:<4} level [{:<{}}] {:3.0f} dB  load {:3.0f}%  dropouts {}", time,
                     status.notes, std::string(marks, '='), kMeterWidth, decibels, 100 * status.load,
                     status.dropouts);
}

}  // namespace saol::live
