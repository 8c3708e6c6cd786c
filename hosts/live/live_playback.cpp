#include "hosts/live/live_playback.h"

#include <algorithm>
#include <chrono>
#include <new>
#include <utility>

#include "hosts/console/session.h"
#include "hosts/console/terminal.h"
#include "hosts/live/read_ahead.h"

namespace saol::live {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// More than a sound server takes at once when it starts.
constexpr double kHeadStartSeconds = 0.5;

}  // namespace

/// What the reading threads share with the main thread.
struct LivePlayback::Shared {
  explicit Shared(const console::SharedOptions& options) : session(options) {}

  /// One step of the stream's thread, which alone uses the piece once it has started. False at the end.
  bool feed() {
    constexpr uint64_t kSecondsAhead = 4;
    Piece& piece = session.piece();
    const uint32_t rate = performance->sampleRate();
    const size_t known = piece.diagnostics().all().size();
    // Feed in short steps: each blocks until an access unit that is due after it has arrived.
    const uint64_t limit = performance->statistics().frames + kSecondsAhead * rate;
    bool hasMore = true;
    while (hasMore && fedFrames < limit && piece.diagnostics().all().size() == known) {
      hasMore = piece.feed(*performance, fedFrames + rate / 8);
      fedFrames += rate / 8;
    }

    const auto& all = piece.diagnostics().all();
    const std::scoped_lock lock(mutex);
    streamDiagnostics.insert(streamDiagnostics.end(), all.begin() + static_cast<ptrdiff_t>(known), all.end());
    streamFailed = piece.diagnostics().hasErrors();
    if (!hasMore && !session.performanceOptions().openEnded) performance->closeEvents();
    streaming = hasMore;
    return hasMore;
  }

  console::Session session;
  ReadAhead sound;
  std::unique_ptr<Performance> performance;

  std::atomic<bool> streaming = false, streamFailed = false;
  std::atomic<uint64_t> fedFrames = 0;
  std::mutex mutex;
  std::vector<Diagnostic> streamDiagnostics;
};

std::unique_ptr<LivePlayback> LivePlayback::make(const console::SharedOptions& options,
                                                 FileWatcher& watcher) {
  auto shared = std::make_shared<Shared>(options);
  console::Session& session = shared->session;
  session.piece().options().residentBanks = true;
  PerformanceOptions& performance = session.performanceOptions();
  performance.realTime = true;
  // Helper threads have no real-time priority, so the audio thread waits for them only on request.
  if (performance.threads == 0) performance.threads = 1;
  if (session.input()) performance.input = &shared->sound;

  watcher.add(options.files);
  if (session.load()) shared->performance = session.start();
  watcher.add(session.piece().filesRead());
  return std::unique_ptr<LivePlayback>(shared->performance ? new LivePlayback(std::move(shared)) : nullptr);
}

LivePlayback::LivePlayback(std::shared_ptr<Shared> shared)
    : shared_(std::move(shared)), expectedSeconds_(shared_->session.expectedSeconds()) {
  if (shared_->session.piece().hasFeeders()) {
    shared_->streaming = true;
    streamReader_.emplace([shared = shared_] { return shared->feed(); });
  }
  if (AudioInput* file = shared_->session.input(); file && performance().inputChannels() > 0) {
    shared_->sound.connect(*file, performance().inputChannels(), performance().sampleRate());
    soundReader_.emplace([shared = shared_] { return shared->sound.fill(); });
  }
}

LivePlayback::~LivePlayback() = default;

Performance& LivePlayback::performance() const { return *shared_->performance; }

DeviceFormat LivePlayback::format() const {
  return {performance().sampleRate(), performance().inputChannels(), performance().outputChannels()};
}

void LivePlayback::waitForInput() const {
  const auto frames = static_cast<size_t>(kHeadStartSeconds * performance().sampleRate());
  const auto isReady = [&] {
    return (!shared_->streaming || shared_->fedFrames >= frames) &&
           (!soundReader_ || shared_->sound.holds(frames));
  };
  for (int tries = 0; tries < 200 && !isReady() && !console::interrupted(); ++tries)
    std::this_thread::sleep_for(5ms);
}

/// Skipping runs no a-pass, so oscillators, delay lines and audio-rate envelopes stand still. So only the
/// start is skipped, and as much is rendered as fits in kWorkSeconds at the present load. That is usually the
/// whole piece.
void LivePlayback::catchUpWith(const PlaybackCallback& callback, DeviceFormat device) {
  constexpr double kWorkSeconds = 0.25, kLeadSeconds = 0.05, kMinLoad = 0.001;
  const auto framesIn = [&](double seconds) { return static_cast<uint64_t>(seconds * device.rate); };
  const auto behind = [&] {
    const uint64_t target = callback.position() + framesIn(kLeadSeconds);
    return target - std::min(target, adapter_->position());
  };
  const uint64_t rendered = framesIn(kWorkSeconds / std::max<double>(callback.load(), kMinLoad));

  shared_->sound.setBlocking(true);
  adapter_->skip(behind() - std::min(behind(), rendered));
  std::vector<float> unheard(DeviceAdapter::kMaxFrames * device.outputChannels);
  // The edit may have made the orchestra much heavier.
  const Clock::time_point deadline = Clock::now() + 3s;
  while (behind() > 0 && Clock::now() < deadline && !console::interrupted())
    adapter_->render(nullptr, unheard.data(), DeviceAdapter::kMaxFrames);
  adapter_->skip(behind());
  shared_->sound.setBlocking(false);

  waitForInput();
  performance().takePrinted();  // Discard what was printed while catching up.
}

void LivePlayback::printReports() {
  std::vector<Diagnostic> diagnostics;
  {
    const std::scoped_lock lock(shared_->mutex);
    diagnostics.swap(shared_->streamDiagnostics);
  }
  for (const Diagnostic& diagnostic : diagnostics) console::print(diagnostic);
  shared_->session.printReports(performance());
}

bool LivePlayback::hasFailed() const {
  return shared_->streamFailed || performance().statistics().state == PerformanceState::Failed;
}

}  // namespace saol::live
