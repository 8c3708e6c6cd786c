// Times the audio callback of `saol play` as a share of its period.
//
//   callback_benchmark NAME FILE...
//
// It stands in for a stereo device at 48 kHz: it wakes once a period for up to a minute of the piece, so each
// call meets caches as cold as a real one does. Like `saol play`, it takes real-time priority if it may.

#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <chrono>
#include <thread>
#include <vector>

#include "api/compiling/source_piece.h"
#include "hosts/live/playback_callback.h"

namespace {

using namespace saol;
using Clock = std::chrono::steady_clock;

constexpr live::DeviceFormat kDevice{.rate = 48000, .outputChannels = 2};
constexpr size_t kPeriodFrames = 128;
constexpr std::chrono::duration<double> kPeriod(static_cast<double>(kPeriodFrames) / kDevice.rate);
constexpr double kMaxSeconds = 60;

/// The share of its period that each call took, in ascending order.
std::vector<double> measure(Performance& performance) {
  live::DeviceAdapter adapter(performance, kDevice);
  live::PlaybackCallback playback(adapter, kDevice);
  std::vector<float> out(kPeriodFrames * kDevice.outputChannels);
  std::vector<double> shares;
  for (const Clock::time_point first = Clock::now(); !playback.isFinished();) {
    std::this_thread::sleep_until(first + shares.size() * kPeriod);
    const Clock::time_point start = Clock::now();
    playback.process(nullptr, out.data(), kPeriodFrames);
    shares.push_back((Clock::now() - start) / kPeriod);
  }
  std::ranges::sort(shares);
  return shares;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 3) {
    fmt::print(stderr, "usage: callback_benchmark NAME FILE...\n");
    return 2;
  }
  SourcePiece piece({.residentBanks = true});
  for (int index = 2; index < argc; ++index) piece.addFile(argv[index]);
  const auto performance = piece.start({.duration = kMaxSeconds, .realTime = true});
  for (const Diagnostic& diagnostic : piece.diagnostics().all()) fmt::print(stderr, "{}", format(diagnostic));
  if (!performance) return 1;

  const sched_param priority{.sched_priority = 10};
  const bool hasPriority = sched_setscheduler(0, SCHED_RR, &priority) == 0;
  const std::vector<double> shares = measure(*performance);
  const auto percentAt = [&](double rank) {
    return 100 * shares[static_cast<size_t>(rank * static_cast<double>(shares.size() - 1))];
  };
  const PerformanceStatistics statistics = performance->statistics();
  fmt::print("{}: median {:.2f}%, 99.9th percentile {:.2f}%, worst {:.2f}% of {} frames\n", argv[1],
             percentAt(0.5), percentAt(0.999), percentAt(1), kPeriodFrames);
  fmt::print("  {} calls, up to {} notes, {} dropped, {} priority\n", shares.size(), statistics.peakNotes,
             statistics.droppedNotes, hasPriority ? "real-time" : "normal");
}
