#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "hosts/live/device_adapter.h"
#include "hosts/live/driver/driver.h"

namespace saol::live {

/// The work of the audio thread: it plays an adapter, fades to another or to silence, and measures itself.
/// `process` never allocates or locks. Everything else is for one other thread.
class PlaybackCallback final : public AudioCallback {
 public:
  static constexpr double kFadeSeconds = 0.05;

  /// The adapter must live until it has been replaced.
  PlaybackCallback(DeviceAdapter& adapter, DeviceFormat format);

  void process(const float* in, float* out, size_t frames) noexcept override;

  /// Cross-fades to `adapter` once the two are at the same position. One that is behind catches up.
  /// Not while `isChanging`.
  void changeTo(DeviceAdapter& adapter) { incoming_ = &adapter; }
  /// When this is false again, the old adapter is no longer used.
  bool isChanging() const { return incoming_ != nullptr; }

  void fadeOut() { fadingOut_ = true; }
  /// The performance has ended, or has been faded out.
  bool isFinished() const { return finished_; }

  /// In frames of the device.
  uint64_t position() const { return position_; }
  /// The share of real time that `process` has lately taken.
  float load() const { return load_; }
  /// The largest magnitude since the last call.
  float takePeak() { return peak_.exchange(0); }

 private:
  /// Gives how many frames it has played, at least one.
  size_t play(const float* in, float* out, size_t frames) noexcept;
  void crossFade(DeviceAdapter& incoming, const float* in, float* out, size_t frames) noexcept;
  void applyFadeOut(float* out, size_t frames) noexcept;
  void measureLoad(double seconds, size_t frames) noexcept;
  float fadeGain(size_t frame) const noexcept;

  DeviceFormat format_;
  size_t fadeFrames_;
  DeviceAdapter* adapter_;
  std::vector<float> other_;
  size_t crossFaded_ = 0, fadedOut_ = 0;

  std::atomic<DeviceAdapter*> incoming_ = nullptr;
  std::atomic<bool> fadingOut_ = false, finished_ = false;
  std::atomic<uint64_t> position_;
  std::atomic<float> load_ = 0, peak_ = 0;
};

}  // namespace saol::live
