// saol profile: where the time of a performance goes, or how many operations it takes.

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <chrono>
#include <ctime>
#include <filesystem>

#include "cli/command.h"
#include "hosts/console/session.h"
#include "hosts/console/terminal.h"
#include "support/output_file.h"
#include "tools/profiler/analysis.h"
#include "tools/profiler/complexity.h"
#include "tools/profiler/input_buffer.h"
#include "tools/profiler/reports.h"

namespace saol::cli {
namespace {

using Clock = std::chrono::steady_clock;

struct ProfileOptions {
  SharedOptions shared;
  std::string json, html;
  bool counts = false;
  uint32_t runs = 0;
};

/// With this many samples, the standard error of every share is at most one point.
constexpr size_t kSteadySamples = 2500;
/// A piece may take longer to start than to play, so there is an end to repeating it.
constexpr std::clock_t kMaxRepeatTime = 5 * CLOCKS_PER_SEC;
constexpr uint32_t kMaxRuns = 1'000'000;
/// Memory is touched beforehand, as for live playback, or its first use would be the worst period. Later runs
/// know how much they need.
constexpr size_t kFirstResidentBytes = size_t{4} << 20;

double secondsSince(Clock::time_point begun) {
  return std::chrono::duration<double>(Clock::now() - begun).count();
}

/// One run of the command.
class Profiler {
 public:
  explicit Profiler(const ProfileOptions& options)
      : options_(options), session_(options.shared), piece_(session_.piece()) {
    session_.reserveStandardOutput();
    piece_.options().cacheFolder.clear();
    piece_.options().residentBanks = true;
    piece_.toolOptions() = {.mapsCode = !options.counts, .counts = options.counts ? &counts_ : nullptr};
    PerformanceOptions& performance = session_.performanceOptions();
    performance.threads = 1;
    performance.realTime = !options.counts;
    performance.realTimeMemory = kFirstResidentBytes;
    performance.observer = &noteStatistics_;
    if (session_.input()) performance.input = &input_;
  }

  ExitStatus run() {
    if (!start()) return kFailed;
    catchInterrupts();
    const bool isDone = options_.counts ? count() : time();
    return !isDone ? kFailed : interrupted() ? kInterrupted : kDone;
  }

 private:
  bool start() {
    const Clock::time_point begun = Clock::now();
    if (!session_.load()) return false;
    readingSeconds_ = secondsSince(begun);
    performance_ = session_.start();
    if (!performance_) return false;
    startingSeconds_ = secondsSince(begun) - readingSeconds_;

    if (options_.counts && !piece_.program())
      throw InputError(options_.shared.files.front(), "--counts needs the source of an orchestra");
    if (session_.input()) input_.connect(*session_.input(), performance_->inputChannels());
    open(json_, options_.json);
    open(html_, options_.html);
    return true;
  }

  /// Before the performance, so that a wrong name does not waste it.
  void open(std::optional<OutputFile>& file, const std::string& path) {
    if (path.empty()) return;
    session_.refuseToOverwrite(path);
    file.emplace(path);
  }

  bool count() {
    profile::Complexity complexity;
    if (!playFirstRun([&](const profile::BlockCallback& monitor) {
          complexity = profile::measureComplexity(*performance_, counts_, noteStatistics_, monitor);
        })) {
      return false;
    }
    complexity.title = title();
    publish(complexity);
    return true;
  }

  bool time() {
    const Module* module = piece_.module().get();
    const profile::PassMap passes(module, piece_.codeMap());
    profile::Recorder recorder(passes, performance_->sampleRate(),
                               module ? module->descriptor.controlPeriod() : 0);
    const bool isFed = piece_.hasFeeders();
    if (!playFirstRun([&](const profile::BlockCallback& monitor) { recorder.run(*performance_, monitor); }))
      return false;
    if (!isFed) repeat(recorder);

    profile::Profile result = profile::analyse({module ? &module->descriptor : nullptr, piece_.codeMap(),
                                                piece_.compileReport(), passes, piece_.texts()},
                                               recorder.recording(), noteStatistics_);
    result.title = title();
    result.startUp = startUpStages();
    if (html_) html_->write(profile::asHtml(result));
    publish(result);
    return true;
  }

  /// Only this run is fed, and prints what the orchestra has to say. False after an error.
  bool playFirstRun(const std::function<void(const profile::BlockCallback&)>& play) {
    ProgressBar progress(isatty(STDERR_FILENO) ? session_.expectedSeconds() : std::nullopt);
    play([&](uint64_t first, uint64_t end) {
      if (piece_.hasFeeders() && !piece_.feed(*performance_, end)) performance_->closeEvents();
      input_.fill(end - first);
      session_.printDiagnostics();
      session_.printReports(*performance_);
      progress.update(static_cast<double>(first) / performance_->sampleRate());
      return !interrupted();
    });
    session_.printReports(*performance_);
    if (performance_->statistics().state == PerformanceState::Failed) {
      spdlog::error("stopped at a run-time error");
      return false;
    }
    if (interrupted()) spdlog::warn("interrupted; the report covers what was played");
    return session_.printDiagnostics() || interrupted();
  }

  void repeat(profile::Recorder& recorder) {
    const profile::Recording& recording = recorder.recording();
    const std::clock_t deadline = std::clock() + kMaxRepeatTime;
    const auto wantsMore = [&] {
      if (options_.runs != 0) return recording.runs < options_.runs;
      return recording.samples.size() < kSteadySamples && recording.frames > 0 && std::clock() < deadline;
    };
    session_.performanceOptions().observer = nullptr;
    session_.performanceOptions().realTimeMemory =
        std::min(2 * noteStatistics_.peakBytes(), PerformanceOptions().realTimeMemory);
    while (!interrupted() && wantsMore() && input_.rewind()) {
      showStatus(fmt::format("run {}, {} samples", recording.runs + 1, recording.samples.size()));
      performance_.reset();
      performance_ = session_.startAgain();
      if (!performance_) break;
      recorder.run(*performance_, [&](uint64_t, uint64_t) {
        performance_->takePrinted();
        return !interrupted();
      });
    }
    showStatus("");
  }

  std::string title() const {
    const std::vector<FileId>& orchestra = piece_.orchestraTexts();
    return orchestra.empty() ? options_.shared.files.front() : piece_.texts().name(orchestra.front());
  }

  std::vector<profile::StartUpStage> startUpStages() const {
    if (!piece_.program()) return {{"reading", readingSeconds_}, {"starting", startingSeconds_}};
    const CompileReport& report = piece_.compileReport();
    return {{"reading", readingSeconds_},
            {"checking", report.checkTime.count()},
            {"IR", report.irTime.count()},
            {"LLVM", report.llvmTime.count()},
            {"starting", startingSeconds_ - (report.checkTime + report.irTime + report.llvmTime).count()}};
  }

  template <class Result>
  void publish(const Result& result) {
    if (json_) json_->write(profile::asJson(result));
    if (json_) json_->commit();
    if (html_) html_->commit();
    if (spdlog::should_log(spdlog::level::info) && !isStandardOutput(options_.json) &&
        !isStandardOutput(options_.html))
      writeFile("-", profile::asText(result));
  }

  const ProfileOptions& options_;
  OperationCounts counts_{};
  profile::NoteStatistics noteStatistics_;
  profile::InputBuffer input_;
  Session session_;
  SourcePiece& piece_;
  std::unique_ptr<Performance> performance_;
  std::optional<OutputFile> json_, html_;
  double readingSeconds_ = 0, startingSeconds_ = 0;
};

ExitStatus runProfiler(const ProfileOptions& options) {
  const auto whole = [](const std::string& path) {
    return std::filesystem::absolute(path).lexically_normal();
  };
  if (!options.json.empty() && !options.html.empty() && whole(options.json) == whole(options.html))
    throw UsageError("--json and --html name the same file");
  return Profiler(options).run();
}

}  // namespace

Command addProfile(CLI::App& app) {
  CLI::App* parser = app.add_subcommand("profile", "Show where a piece's time goes");
  const auto options = std::make_shared<ProfileOptions>();
  parser->add_option("--json", options->json, "Write the whole profile as JSON; - is standard output")
      ->type_name("OUT");
  CLI::Option* html = parser->add_option("--html", options->html, "Write a page with charts and the source")
                          ->type_name("OUT");
  CLI::Option* runs = parser
                          ->add_option("--runs", options->runs,
                                       "Play the piece this often (default: until the figures are steady)")
                          ->type_name("N")
                          ->check(CLI::Range(1U, kMaxRuns).description(""));
  parser->add_flag("--counts", options->counts, "Count operations as MPEG does, in place of measuring time")
      ->excludes(html, runs);
  addPerformanceOptions(*parser, options->shared);
  return {parser, [options] { return runProfiler(*options); }};
}

}  // namespace saol::cli
