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

/// What the reading threads share with the take.
struct Take::Parts {
  explicit Parts(const console::SharedOptions& options) : session(options) {}

  /// One step of the stream's thread, to which the piece belongs from the first. False at the end.
  bool feed() {
    constexpr uint64_t kSecondsAhead = 4;
    Piece& piece = session.piece();
    const uint32_t rate = performance->sampleRate();
    const size_t known = piece.diagnostics().all().size();
    // In short steps: a step ends only with a unit that is due after it.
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

std::unique_ptr<Take> Take::make(const console::SharedOptions& options, FileWatcher& watcher) {
  auto parts = std::make_shared<Parts>(options);
  console::Session& session = parts->session;
  session.piece().options().residentBanks = true;
  PerformanceOptions& performance = session.performanceOptions();
  performance.realTime = true;
  // Helper threads have no real-time priority, so the audio thread waits for them only on request.
  if (performance.threads == 0) performance.threads = 1;
  if (session.input()) performance.input = &parts->sound;

  watcher.add(options.files);
  if (session.load()) parts->performance = session.start();
  watcher.add(session.piece().filesRead());
  return std::unique_ptr<Take>(parts->performance ? new Take(std::move(parts)) : nullptr);
}

Take::Take(std::shared_ptr<Parts> parts)
    : parts_(std::move(parts)), expectedSeconds_(parts_->session.expectedSeconds()) {
  if (parts_->session.piece().hasFeeders()) {
    parts_->streaming = true;
    streamReader_.emplace([parts = parts_] { return parts->feed(); });
  }
  if (AudioInput* file = parts_->session.input(); file && performance().inputChannels() > 0) {
    parts_->sound.connect(*file, performance().inputChannels(), performance().sampleRate());
    soundReader_.emplace([parts = parts_] { return parts->sound.fill(); });
  }
}

Take::~Take() = default;

Performance& Take::performance() const { return *parts_->performance; }

DeviceFormat Take::format() const {
  return {performance().sampleRate(), performance().inputChannels(), performance().outputChannels()};
}

void Take::waitForInput() const {
  const auto frames = static_cast<size_t>(kHeadStartSeconds * performance().sampleRate());
  const auto isReady = [&] {
    return (!parts_->streaming || parts_->fedFrames >= frames) &&
           (!soundReader_ || parts_->sound.holds(frames));
  };
  for (int tries = 0; tries < 200 && !isReady() && !console::interrupted(); ++tries)
    std::this_thread::sleep_for(5ms);
}

/// Skipping runs no a-pass, so oscillators, delay lines and audio-rate envelopes stand still. The last
/// stretch is therefore rendered, as long a one as the load allows in a moment: mostly the whole piece.
void Take::catchUpWith(const Playback& playback, DeviceFormat device) {
  constexpr double kWorkSeconds = 0.25, kLeadSeconds = 0.05, kLightestLoad = 0.001;
  const auto framesIn = [&](double seconds) { return static_cast<uint64_t>(seconds * device.rate); };
  const auto behind = [&] {
    const uint64_t target = playback.position() + framesIn(kLeadSeconds);
    return target - std::min(target, deck_->position());
  };
  const uint64_t rendered = framesIn(kWorkSeconds / std::max<double>(playback.load(), kLightestLoad));

  parts_->sound.setPatient(true);
  deck_->skip(behind() - std::min(behind(), rendered));
  std::vector<float> unheard(Deck::kMostFrames * device.outputChannels);
  // The edit may have made the orchestra much heavier.
  const Clock::time_point deadline = Clock::now() + 3s;
  while (behind() > 0 && Clock::now() < deadline && !console::interrupted())
    deck_->render(nullptr, unheard.data(), Deck::kMostFrames);
  deck_->skip(behind());
  parts_->sound.setPatient(false);

  waitForInput();
  performance().takePrinted();  // That is all past.
}

void Take::printReports() {
  std::vector<Diagnostic> diagnostics;
  {
    const std::scoped_lock lock(parts_->mutex);
    diagnostics.swap(parts_->streamDiagnostics);
  }
  for (const Diagnostic& diagnostic : diagnostics) console::print(diagnostic);
  parts_->session.printReports(performance());
}

bool Take::hasFailed() const {
  return parts_->streamFailed || performance().statistics().state == PerformanceState::Failed;
}

}  // namespace saol::live
