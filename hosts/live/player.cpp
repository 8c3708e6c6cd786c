#include "hosts/live/player.h"

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <chrono>
#include <random>
#include <thread>
#include <utility>

#include "hosts/console/terminal.h"
#include "hosts/live/device_choice.h"
#include "hosts/live/status_line.h"
#include "support/rate.h"

namespace saol::live {
namespace {

constexpr std::chrono::milliseconds kTick{20};
constexpr uint64_t kTicksPerPoll = 5;

}  // namespace

Player::Player(PlayOptions options) : options_(std::move(options)), driver_(loadDriver()) {
  console::SharedOptions& shared = options_.shared;
  shared.performance.openEnded = isInteractive();
  shared.performance.midiDevice = !options_.midiInputs.empty();
  // Every reload has the same noise, so that what an edit leaves alone goes on unchanged.
  if (!shared.seed) shared.seed = std::random_device()();
}

console::ExitStatus Player::run() {
  // Errors in the files come first, unless the input device decides what the files mean.
  if (options_.audioInput) chooseDevices();
  playback_ = LivePlayback::make(options_.shared, watcher_);
  if (!playback_) return console::kFailed;
  if (!options_.audioInput) chooseDevices();

  console::catchInterrupts();
  router_.attach(playback_->performance());
  playback_->waitForInput();
  for (const std::string& query : options_.midiInputs) openMidi(query);
  openAudio();

  const bool deviceStayed = monitor();
  const uint64_t dropouts = stream_->dropouts();
  console::showStatus("");
  stream_.reset();
  playback_->printReports();
  if (!deviceStayed) {
    throw std::runtime_error(
        fmt::format("'{}' has gone away; check that {} and play again", fullName(request_.output),
                    request_.output.system == SoundSystem::Alsa
                        ? "it is plugged in,"
                        : fmt::format("{} is running,", titleOf(request_.output.system))));
  }

  const PerformanceStatistics statistics = playback_->performance().statistics();
  if (statistics.state == PerformanceState::Failed) spdlog::error("stopped at a run-time error");
  spdlog::info("played {}, {} dropout{}",
               console::describe(statistics, playback_->performance().sampleRate()), dropouts,
               dropouts == 1 ? "" : "s");
  return playback_->hasFailed() ? console::kFailed : console::kDone;
}

void Player::chooseDevices() {
  std::string query = options_.device;
  if (const auto system = systemIn(options_.audioInput.value_or("")); system && query.empty())
    query = nameOf(*system);
  request_.output = chooseOutput(driver_, query);
  if (!options_.audioInput) return;

  request_.input = chooseInput(driver_, request_.output, *options_.audioInput);
  // As those of --input do, these stand in for a missing srate and inchannels (5.8.5.2).
  options_.shared.piece.inputRate = std::clamp(request_.output.rate, kMinSampleRate, kMaxSampleRate);
  options_.shared.piece.inputChannels = std::min(request_.input->inputChannels, 2U);
}

void Player::openAudio() {
  if (request_.input && playback_->format().inputChannels == 0) {
    spdlog::warn("--audio-in has no effect: the piece has no input channels");
    request_.input.reset();
  }
  request_.format = chooseFormat(request_.output, request_.input, playback_->format());
  request_.periodFrames = options_.periodFrames;
  request_.interactive = isInteractive();
  playback_->fitTo(request_.format);
  callback_.emplace(playback_->adapter(), request_.format);

  const auto fail = [&](const std::string& cause) {
    throw std::runtime_error(fmt::format("cannot play on '{}': {}; 'saol devices' lists others for --device",
                                         fullName(request_.output), cause));
  };
  Opened<AudioStream> opened = driver_.openAudio(request_);
  if (const auto* cause = std::get_if<std::string>(&opened)) fail(*cause);
  stream_ = std::move(std::get<0>(opened));
  if (const auto cause = stream_->start(*callback_)) fail(*cause);

  const uint32_t rate = playback_->performance().sampleRate();
  spdlog::info("playing on {}: {} Hz{}, {} channel{}, {} frames a period", fullName(request_.output),
               request_.format.rate, rate == request_.format.rate ? "" : fmt::format(" (from {} Hz)", rate),
               request_.format.outputChannels, request_.format.outputChannels == 1 ? "" : "s",
               stream_->periodFrames());
}

void Player::openMidi(const std::string& query) {
  const std::optional<MidiPort> port = chooseMidiPort(driver_, query);
  const std::optional<SoundSystem> wanted = port ? port->system : systemIn(query);
  const auto device = static_cast<uint32_t>(keyboards_.size());
  for (const SoundSystem system : kSoundSystems) {
    if (wanted && wanted != system) continue;
    Opened<MidiConnection> opened =
        driver_.openMidi(system, port ? &*port : nullptr,
                         [this, device](std::span<const uint8_t> bytes) { router_.receive(device, bytes); });
    if (const auto* cause = std::get_if<std::string>(&opened)) {
      if (!wanted) continue;
      throw std::runtime_error(fmt::format("cannot open the MIDI input '{}': {}; 'saol devices' lists others",
                                           port ? fullName(*port) : query, *cause));
    }
    keyboards_.push_back(std::move(std::get<0>(opened)));
    if (port) return spdlog::info("MIDI comes from {}", fullName(*port));
    return spdlog::info("no keyboard found; connect one to the {} port {}", titleOf(system),
                        keyboards_.back()->address());
  }
  throw std::runtime_error("no MIDI input: start JACK, or load ALSA's sequencer with 'modprobe snd-seq'");
}

bool Player::monitor() {
  for (uint64_t tick = 0; !callback_->isFinished(); ++tick) {
    if (stream_->checkLost()) return false;
    if (console::interrupted()) callback_->fadeOut();
    playback_->printReports();
    if (outgoing_ && !callback_->isChanging()) {
      router_.detach(outgoing_->performance());
      outgoing_.reset();
    }
    if (tick % kTicksPerPoll == 0) {
      showStatus();
      if (options_.watch && !outgoing_ && !console::interrupted() && watcher_.poll()) reload();
    }
    std::this_thread::sleep_for(kTick);
  }
  return true;
}

/// The audio thread plays on meanwhile.
void Player::reload() {
  console::showStatus("compiling");
  std::unique_ptr<LivePlayback> next;
  try {
    next = LivePlayback::make(options_.shared, watcher_);
    if (next) {
      next->fitTo(request_.format);
      next->catchUpWith(*callback_, request_.format);
      next->printReports();
    }
  } catch (const std::runtime_error& error) {
    const auto* inFile = dynamic_cast<const InputError*>(&error);
    console::print(Diagnostic{{Severity::Error, {inFile ? inFile->file() : ""}, error.what()}});
    next.reset();
  }
  if (!next || next->hasFailed()) return spdlog::info("still playing the last good version");

  router_.attach(next->performance());
  callback_->changeTo(next->adapter());
  outgoing_ = std::exchange(playback_, std::move(next));
  spdlog::info("reloaded at {}",
               console::formatTime(static_cast<double>(callback_->position()) / request_.format.rate));
}

void Player::showStatus() {
  console::showStatus(describe({.seconds = static_cast<double>(callback_->position()) / request_.format.rate,
                                .totalSeconds = playback_->expectedSeconds(),
                                .notes = playback_->performance().statistics().notes,
                                .peak = callback_->takePeak(),
                                .load = callback_->load(),
                                .dropouts = stream_->dropouts()}));
}

}  // namespace saol::live
