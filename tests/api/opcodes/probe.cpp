#include "tests/api/opcodes/probe.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "api/compiling/source_piece.h"

namespace saol::test {

float Sound::peak() const {
  float peak = 0;
  for (const float sample : samples) peak = std::max(peak, std::abs(sample));
  return peak;
}

float Sound::distanceFrom(const Sound& other) const {
  if (samples.size() != other.samples.size()) return INFINITY;
  float distance = 0;
  for (size_t n = 0; n < samples.size(); ++n)
    distance = std::max(distance, std::abs(samples[n] - other.samples[n]));
  return distance;
}

Sound play(const std::string& orchestra, const std::string& score, const Settings& settings) {
  SourcePiece piece({.optimise = settings.optimise,
                     .lanes = settings.lanes,
                     .sfrontCompatible = settings.sfrontCompatible,
                     .checked = true});
  piece.add(memorySource("probe.saol", {orchestra.begin(), orchestra.end()}));
  piece.add(memorySource("probe.sasl", {score.begin(), score.end()}));
  const std::unique_ptr<Performance> performance =
      piece.start({.seed = 1, .strict = settings.strict, .loopLimit = 1 << 20});
  if (!performance) {
    std::string text;
    for (const Diagnostic& diagnostic : piece.diagnostics().all()) text += format(diagnostic);
    throw std::runtime_error(text);
  }

  constexpr size_t kBlock = 1024;
  const size_t channels = performance->outputChannels();
  Sound sound;
  std::vector<float> block(kBlock * channels);
  while (const size_t frames = performance->render(nullptr, block.data(), kBlock)) {
    sound.samples.insert(sound.samples.end(), block.data(), block.data() + frames * channels);
  }
  for (const RunTimeReport& report : performance->takeReports()) {
    sound.reports.push_back(fmt::format("{}: {}", report.place.line, report.text));
  }
  std::ranges::sort(sound.reports);
  sound.hasFailed = performance->statistics().state == PerformanceState::Failed;
  return sound;
}

}  // namespace saol::test
