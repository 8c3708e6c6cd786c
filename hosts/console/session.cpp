#include "hosts/console/session.h"

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <filesystem>
#include <random>
#include <thread>

#include "formats/sound/sound_input.h"
#include "hosts/console/terminal.h"
#include "scheduler/events/score_estimates.h"
#include "support/rate.h"

namespace saol::console {
namespace {

uint64_t randomSeed() {
  std::random_device device("/dev/urandom");
  return uint64_t{device()} << 32 | device();
}

}  // namespace

Session::Session(SharedOptions options) : options_(std::move(options)), piece_(options_.piece) {
  for (const std::string& text : options_.settings) settings_.push_back(parseSetting(text));

  PerformanceOptions& performance = options_.performance;
  performance.seed = options_.seed ? *options_.seed : randomSeed();

  PieceOptions& piece = piece_.options();
  piece.holdsAllEvents = true;  // A keyboard or a pipe makes the performance open-ended.
  piece.bankRate = performance.generalMidiRate;
  piece.compileThreads = performance.threads != 0 ? performance.threads : std::thread::hardware_concurrency();
  if (options_.cache) piece.cacheFolder = userCacheFolder();
  if (!options_.input.empty()) {
    input_ = std::make_unique<SoundInput>(options_.input);
    if (input_->isCutShort())
      piece_.diagnostics().warning(SourcePlace{options_.input},
                                   "the sound is cut short; what there is will be played");
    piece.inputRate = std::clamp(input_->sampleRate(), kMinSampleRate, kMaxSampleRate);
    piece.inputChannels = input_->channels();
  }
}

Session::~Session() = default;

bool Session::load() {
  for (const std::string& path : options_.banks) piece_.addBankFile(path);
  for (const std::string& path : options_.files) piece_.addFile(path);
  return finishLoading();
}

bool Session::finishLoading() {
  // One run reports the orchestra's errors along with the score's.
  if (piece_.diagnostics().hasErrors()) piece_.check();
  return printDiagnostics();
}

std::optional<std::vector<Source>> Session::loadAndKeep() {
  std::vector<Source> sources;
  for (const std::string& path : options_.banks) {
    sources.push_back(readSource(path));
    if (sources.back().kind != SourceKind::Bank)
      throw InputError(path, "this is not a SoundFont or DLS bank");
  }
  for (const std::string& path : options_.files) sources.push_back(readWholeSource(path));
  for (const Source& source : sources) piece_.add(source);
  if (!finishLoading()) return std::nullopt;
  return sources;
}

std::unique_ptr<Performance> Session::start() {
  PerformanceOptions options = options_.performance;
  if (!options.input) options.input = input_.get();
  std::unique_ptr<Performance> performance = piece_.start(std::move(options));
  if (!printDiagnostics() || !performance) return nullptr;

  checkOptionsAgainst(*performance);
  if (input_) input_->convertTo(performance->sampleRate(), performance->inputChannels());
  for (const Setting& setting : settings_) apply(setting, *performance);
  return performance;
}

std::unique_ptr<Performance> Session::startAgain() {
  std::unique_ptr<Performance> performance = piece_.startAgain(options_.performance);
  if (!performance) return nullptr;
  for (const Setting& setting : settings_) apply(setting, *performance);
  return performance;
}

void Session::checkOptionsAgainst(const Performance& performance) const {
  if (input_ && performance.inputChannels() == 0)
    spdlog::warn("--input has no effect: the piece has no input channels");
  if (!piece_.hasOrchestra()) return;
  if (options_.sampleRate && *options_.sampleRate != performance.sampleRate()) {
    throw UsageError(fmt::format("--srate is for General MIDI only; this orchestra sets its own rate, {} Hz",
                                 performance.sampleRate()));
  }
  if (!options_.performance.generalMidiEffects)
    spdlog::warn("--no-effects is for General MIDI only, and does nothing to an orchestra");
}

AudioInput* Session::input() { return input_.get(); }

bool Session::printDiagnostics() {
  const std::deque<Diagnostic>& all = piece_.diagnostics().all();
  for (; printed_ < all.size(); ++printed_) print(all[printed_]);
  return !piece_.diagnostics().hasErrors();
}

void Session::printReports(Performance& performance) {
  if (const std::string text = performance.takePrinted(); !text.empty()) {
    showStatus("");
    std::fwrite(text.data(), 1, text.size(), printStream_);
    std::fflush(printStream_);
  }
  for (const RunTimeReport& report : performance.takeReports())
    print(Diagnostic{
        {report.severity, report.place, fmt::format("{} (at {:.3f} s)", report.text, report.seconds)}});
  if (input_) input_->throwIfDamaged();
}

std::optional<double> Session::expectedSeconds() const {
  if (options_.performance.duration) return options_.performance.duration;
  if (piece_.hasFeeders()) return std::nullopt;
  const double seconds = std::max(estimateSeconds(piece_.scores()), input_ ? input_->seconds() : 0);
  return seconds > 0 ? std::optional(seconds) : std::nullopt;
}

void Session::refuseToOverwrite(const std::string& output) const {
  std::error_code ignored;
  if (output == "-" || !std::filesystem::is_regular_file(output, ignored)) return;
  std::vector<std::string> inputs = piece_.filesRead();
  inputs.push_back(options_.input);
  if (options_.input == "-" || std::ranges::count(options_.files, "-") > 0) inputs.emplace_back("/dev/stdin");
  for (const std::string& input : inputs) {
    if (std::filesystem::equivalent(input, output, ignored))
      throw InputError(output, fmt::format("the output would overwrite the input '{}'", input));
  }
}

}  // namespace saol::console
