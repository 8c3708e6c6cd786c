#include "hosts/console/terminal.h"

#include <fmt/core.h>
#include <spdlog/sinks/base_sink.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <mutex>

namespace saol::console {
namespace {

constexpr std::string_view kClearLine = "\r\x1b[K";

std::atomic<bool> statusShown = false;
std::atomic<int64_t> firstInterruptMilliseconds = 0;

bool isTerminal() {
  static const bool kAnswer = [] {
    const char* kind = std::getenv("TERM");
    return isatty(STDERR_FILENO) != 0 && (!kind || std::string_view(kind) != "dumb");
  }();
  return kAnswer;
}

bool usesColour() {
  const char* refusal = std::getenv("NO_COLOR");
  return isTerminal() && (!refusal || *refusal == '\0');
}

void writeOverStatus(std::string text) {
  if (statusShown.exchange(false)) text.insert(0, kClearLine);
  std::fwrite(text.data(), 1, text.size(), stderr);
}

class StandardErrorSink final : public spdlog::sinks::base_sink<std::mutex> {
  void sink_it_(const spdlog::details::log_msg& message) override {
    const std::string text(message.payload.data(), message.payload.size());
    if (message.level < spdlog::level::warn) {
      writeOverStatus(text + "\n");
    } else {
      print(
          Diagnostic{{message.level == spdlog::level::warn ? Severity::Warning : Severity::Error, {}, text}});
    }
  }
  void flush_() override {}
};

void noteInterrupt(int signal) {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const int64_t now = 1 + time.tv_sec * 1000 + time.tv_nsec / 1'000'000;
  // `timeout` and some shells send one signal twice, to the process and to its group.
  constexpr int64_t kEchoMilliseconds = 500;
  int64_t first = 0;
  if (firstInterruptMilliseconds.compare_exchange_strong(first, now) || now - first < kEchoMilliseconds)
    return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void setUpLogging() {
  spdlog::set_default_logger(std::make_shared<spdlog::logger>("saol", std::make_shared<StandardErrorSink>()));
}

void print(const Diagnostic& diagnostic) {
  Diagnostic placed = diagnostic;
  if (placed.place.file.empty()) placed.place = {"saol"};
  writeOverStatus(format(placed, usesColour()));
}

std::string formatTime(double seconds) {
  const int64_t tenths = std::llround(std::clamp(seconds, 0.0, 1e15) * 10), minutes = tenths / 600;
  const std::string rest = fmt::format("{:02}.{}", tenths / 10 % 60, tenths % 10);
  return minutes < 60 ? fmt::format("{}:{}", minutes, rest)
                      : fmt::format("{}:{:02}:{}", minutes / 60, minutes % 60, rest);
}

std::string describe(const PerformanceStatistics& statistics, uint32_t sampleRate) {
  const auto counted = [](uint64_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
  };
  std::string text = formatTime(static_cast<double>(statistics.frames) / sampleRate);
  text += statistics.peak > 0 ? fmt::format(", peak {:.1f} dB", 20 * std::log10(statistics.peak))
                              : ", peak -inf dB (silent)";
  text += fmt::format(", {} clipped", counted(statistics.clippedSamples, "sample"));
  if (statistics.droppedNotes > 0)
    text += fmt::format(", {} cut short or dropped", counted(statistics.droppedNotes, "note"));
  return text;
}

void showStatus(const std::string& text) {
  if (!isTerminal() || !spdlog::should_log(spdlog::level::info)) return;
  writeOverStatus(text);
  statusShown = !text.empty();
}

void ProgressBar::update(double seconds) {
  const auto now = std::chrono::steady_clock::now();
  if (now - drawn_ < std::chrono::milliseconds(100)) return;
  drawn_ = now;
  if (!total_ || *total_ <= 0) {
    showStatus(formatTime(seconds));
    return;
  }
  constexpr int kWidth = 30;
  const double share = std::min(seconds / *total_, 1.0);
  showStatus(fmt::format("[{:<{}}] {:3}%  {} of {}", std::string(static_cast<size_t>(share * kWidth), '='),
                         kWidth, static_cast<int>(share * 100), formatTime(seconds),
                         formatTime(std::max(*total_, seconds))));
}

void catchInterrupts() {
  struct sigaction action{};
  action.sa_handler = noteInterrupt;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction before{};
    sigaction(signal, nullptr, &before);
    // That is how `nohup` asks to be left running.
    if (signal != SIGHUP || before.sa_handler != SIG_IGN) sigaction(signal, &action, nullptr);
  }
}

bool interrupted() { return firstInterruptMilliseconds != 0; }

}  // namespace saol::console
