#include <RtAudio.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <thread>
#include <tuple>
#include <utility>

#include "hosts/live/driver/dropout_estimate.h"
#include "hosts/live/rt/error_silencer.h"
#include "hosts/live/rt/rt_driver.h"

namespace saol::live {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// The buffer of a performance that nobody plays into. It is also PulseAudio's default.
constexpr double kRelaxedSeconds = 0.25;

/// Null where RtAudio was built without the system, and has fallen back on another.
std::unique_ptr<RtAudio> connect(SoundSystem system) {
  const RtAudio::Api api = system == SoundSystem::Jack    ? RtAudio::UNIX_JACK
                           : system == SoundSystem::Pulse ? RtAudio::LINUX_PULSE
                                                          : RtAudio::LINUX_ALSA;
  auto audio = std::make_unique<RtAudio>(api);
  return audio->getCurrentApi() == api ? std::move(audio) : nullptr;
}

/// How many periods the device buffers. JACK ignores it, and to PulseAudio 0 means its default.
uint32_t periodCount(const StreamRequest& request) {
  if (request.output.system == SoundSystem::Pulse) return request.interactive ? 8 : 0;
  const auto relaxed = static_cast<uint32_t>(kRelaxedSeconds * request.format.rate / request.periodFrames);
  return request.interactive ? 3 : std::max(relaxed, 3U);
}

/// What RtAudio's thread works on. It stays behind when a lost stream is abandoned.
class Pump {
 public:
  explicit Pump(const StreamRequest& request) : format_(request.format) {
    if (request.output.system != SoundSystem::Pulse) return;
    const double frames = periodCount(request) * request.periodFrames;
    estimate_.emplace(frames > 0 ? frames / format_.rate : kRelaxedSeconds);
  }

  static int onPeriod(void* out, void* in, unsigned frames, double, RtAudioStreamStatus status, void* pump) {
    static_cast<Pump*>(pump)->run(static_cast<float*>(in), static_cast<float*>(out), frames, status != 0);
    return 0;
  }
  /// On RtAudio's thread, between two periods.
  static void onError(RtAudioError::Type, const std::string&) { errorSincePeriod = true; }

  void attach(AudioCallback& callback) { callback_ = &callback; }
  void detach() {
    callback_ = nullptr;
    while (busy_) std::this_thread::sleep_for(1ms);
  }

  bool isBusy() const { return busy_; }
  uint64_t periods() const { return periods_; }
  uint64_t dropouts() const { return dropouts_; }
  /// Without its server or its card, RtAudio carries on and reports an error in every period.
  bool keepsFailing() const { return failuresInARow_ > 50; }

 private:
  void run(const float* in, float* out, size_t frames, bool droppedOut) noexcept {
    failuresInARow_ = errorSincePeriod.exchange(false) && !droppedOut ? failuresInARow_ + 1 : 0;
    busy_ = true;
    if (AudioCallback* callback = callback_) {
      callback->process(in, out, frames);
    } else {
      std::fill_n(out, frames * format_.outputChannels, 0.0F);
    }
    busy_ = false;
    dropouts_ += droppedOut || isLate(frames);
    ++periods_;
    if (keepsFailing()) std::this_thread::sleep_for(10ms);  // No device holds this thread back any more.
  }

  bool isLate(size_t frames) noexcept {
    if (!estimate_) return false;
    const Clock::time_point now = Clock::now();
    const std::chrono::duration<double> elapsed = now - std::exchange(lastDelivery_, now);
    return estimate_->isLate(elapsed.count(), static_cast<double>(frames) / format_.rate);
  }

  /// The error callback is not told its stream, so a process can have only one.
  static inline std::atomic<bool> errorSincePeriod;

  DeviceFormat format_;
  std::optional<DropoutEstimate> estimate_;
  Clock::time_point lastDelivery_;
  std::atomic<AudioCallback*> callback_ = nullptr;
  std::atomic<bool> busy_ = false;
  std::atomic<uint64_t> periods_ = 0, dropouts_ = 0, failuresInARow_ = 0;
};

class RtAudioStream final : public AudioStream {
 public:
  /// Throws RtAudioError.
  explicit RtAudioStream(const StreamRequest& request)
      : system_(request.output.system),
        pump_(std::make_unique<Pump>(request)),
        audio_(connect(system_)),
        periodFrames_(request.periodFrames) {
    constexpr int kPriority = 10;  // Granted only where the user's limits allow it.
    RtAudio::StreamParameters output{request.output.index, request.format.outputChannels};
    RtAudio::StreamParameters input{request.input ? request.input->index : 0, request.format.inputChannels};
    RtAudio::StreamOptions options{RTAUDIO_SCHEDULE_REALTIME, periodCount(request), "saol", kPriority};
    audio_->openStream(&output, request.input ? &input : nullptr, RTAUDIO_FLOAT32, request.format.rate,
                       &periodFrames_, &Pump::onPeriod, pump_.get(), &options, &Pump::onError);
  }

  ~RtAudioStream() override {
    const ErrorSilencer silencer;
    pump_->detach();
    if (started_ && !checkLost()) drain();
    if (checkLost()) {
      // Closing would wait for a server that has gone, or race with the thread in which RtAudio closes.
      std::ignore = audio_.release();
      std::ignore = pump_.release();
    }
    audio_.reset();
  }

  uint32_t periodFrames() const override { return periodFrames_; }
  uint64_t dropouts() const override { return pump_->dropouts(); }

  std::optional<std::string> start(AudioCallback& callback) override {
    const ErrorSilencer silencer;
    pump_->attach(callback);
    audio_->startStream();  // With an error callback, a failure is not thrown.
    started_ = audio_->isStreamRunning();
    if (!started_) return "the device does not start";
    return std::nullopt;
  }

  bool checkLost() override {
    constexpr uint32_t kMaxIdleChecks = 250;
    const uint64_t periods = pump_->periods();
    const bool moved = std::exchange(periodsSeen_, periods) != periods;
    idleChecks_ = moved || pump_->isBusy() ? 0 : idleChecks_ + 1;
    lost_ = lost_ || !audio_->isStreamOpen() || pump_->keepsFailing() || idleChecks_ > kMaxIdleChecks;
    if (lost_) pump_->detach();
    return lost_;
  }

 private:
  void drain() {
    if (system_ != SoundSystem::Jack) return audio_->stopStream();
    // There stopStream waits for a signal, which never comes if the server goes away meanwhile.
    const uint64_t last = pump_->periods() + 3;
    while (pump_->periods() < last && !checkLost()) std::this_thread::sleep_for(10ms);
  }

  SoundSystem system_;
  std::unique_ptr<Pump> pump_;
  std::unique_ptr<RtAudio> audio_;
  unsigned periodFrames_;
  bool started_ = false, lost_ = false;
  uint64_t periodsSeen_ = 0;
  uint32_t idleChecks_ = 0;
};

}  // namespace

std::vector<AudioDevice> RtDriver::audioDevices(SoundSystem system) {
  const ErrorSilencer silencer;
  std::vector<AudioDevice> devices;
  try {
    const std::unique_ptr<RtAudio> audio = connect(system);
    const uint32_t count = audio ? audio->getDeviceCount() : 0;
    for (uint32_t index = 0; index < count; ++index) {
      const RtAudio::DeviceInfo info = audio->getDeviceInfo(index);
      if (!info.probed) continue;
      devices.push_back({.system = system,
                         .name = info.name,
                         .index = index,
                         .outputChannels = info.outputChannels,
                         .inputChannels = info.inputChannels,
                         .isDefaultOutput = info.isDefaultOutput,
                         .isDefaultInput = info.isDefaultInput,
                         .rate = info.preferredSampleRate});
      // A server takes other rates only to resample them itself.
      if (system == SoundSystem::Alsa) devices.back().rates = info.sampleRates;
    }
  } catch (const RtAudioError&) {
    devices.clear();  // The system went away while it was asked.
  }
  return devices;
}

Opened<AudioStream> RtDriver::openAudio(const StreamRequest& request) {
  const ErrorSilencer silencer;
  try {
    return std::make_unique<RtAudioStream>(request);
  } catch (const std::exception& error) {
    return causeIn(error.what());
  }
}

}  // namespace saol::live
