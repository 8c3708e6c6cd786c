// saol render: a performance, as fast as it goes, into a sound file.

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <chrono>

#include "cli/command.h"
#include "formats/sound/sound_output.h"
#include "hosts/console/session.h"
#include "hosts/console/terminal.h"

namespace saol::cli {
namespace {

struct RenderOptions {
  SharedOptions shared;
  std::string output;
  std::string samples;
  bool discard = false;
};

/// Few system calls, and still inside the processor's cache.
constexpr size_t kRenderBlockSamples = size_t{1} << 14;
/// A stream that is still arriving is waited for one block ahead.
constexpr size_t kFedBlockFrames = 1024;

/// Until the performance ends or the user interrupts it.
void perform(Session& session, Performance& performance, SoundOutput* output) {
  Piece& piece = session.piece();
  const size_t channels = performance.outputChannels();
  const size_t blockFrames =
      piece.hasFeeders() ? kFedBlockFrames : std::max<size_t>(kRenderBlockSamples / channels, 1);
  std::vector<float> block(blockFrames * channels);
  ProgressBar progress(isatty(STDERR_FILENO) ? session.expectedSeconds() : std::nullopt);
  piece.discardScores();

  uint64_t position = 0;
  for (size_t frames = blockFrames; frames == blockFrames && !interrupted();) {
    if (piece.hasFeeders() && !piece.feed(performance, position + blockFrames)) performance.closeEvents();
    frames = performance.render(nullptr, block.data(), blockFrames);
    position += frames;
    if (output) output->write(std::span(block).first(frames * channels));
    session.printDiagnostics();
    session.printReports(performance);
    progress.update(static_cast<double>(position) / performance.sampleRate());
  }
}

int soundFormatOf(const RenderOptions& options) {
  try {
    return chooseSoundFormat(options.output, options.samples);
  } catch (const std::invalid_argument& error) {
    throw UsageError(error.what());
  }
}

ExitStatus render(const RenderOptions& options) {
  const auto begun = std::chrono::steady_clock::now();
  if (options.output.empty() != options.discard)
    throw UsageError("either name the output with -o, or give --discard");
  if (options.output == "-" && isatty(STDOUT_FILENO))
    throw UsageError("-o - writes sound, but standard output is a terminal");
  const int format = options.discard ? 0 : soundFormatOf(options);

  Session session(options.shared);
  if (isStandardOutput(options.output)) session.reserveStandardOutput();
  if (!session.load()) return kFailed;
  const std::unique_ptr<Performance> performance = session.start();
  if (!performance) return kFailed;

  std::optional<SoundOutput> output;
  if (!options.discard) {
    session.refuseToOverwrite(options.output);
    output.emplace(options.output, format, performance->sampleRate(), performance->outputChannels());
  }
  catchInterrupts();
  perform(session, *performance, output ? &*output : nullptr);

  const PerformanceStatistics statistics = performance->statistics();
  const bool wasInterrupted = interrupted();
  if (statistics.state == PerformanceState::Failed) {
    spdlog::error("stopped at a run-time error");
    return kFailed;
  }
  if (!session.printDiagnostics() && !wasInterrupted) return kFailed;
  if (output) output->commit();

  const double seconds = static_cast<double>(statistics.frames) / performance->sampleRate();
  if (wasInterrupted) {
    spdlog::warn("interrupted{}",
                 output ? fmt::format("; '{}' holds the first {}", output->name(), formatTime(seconds)) : "");
  }
  if (statistics.peakNotes == 0 && statistics.peak == 0 && session.piece().scores().empty())
    spdlog::warn("no note was played: an orchestra needs a score or a MIDI file");
  const double speed =
      seconds / std::chrono::duration<double>(std::chrono::steady_clock::now() - begun).count();
  spdlog::info("{}: {}, {:.{}f}x real time", output ? output->name() : "discarded",
               describe(statistics, performance->sampleRate()), speed, speed < 10 ? 1 : 0);
  return wasInterrupted ? kInterrupted : kDone;
}

}  // namespace

Command addRender(CLI::App& app) {
  CLI::App* parser = app.add_subcommand("render", "Render a piece to a sound file");
  const auto options = std::make_shared<RenderOptions>();

  parser
      ->add_option("-o,--output", options->output,
                   "The sound file; its ending sets the format. - is WAV on standard output")
      ->type_name("OUT");
  parser->add_option("--format", options->samples, "The sample format (default s16)")
      ->type_name("FORMAT")
      ->check(CLI::IsMember(std::vector<std::string>{"s16", "s24", "f32"}));
  parser->add_flag("--discard", options->discard, "Render, but write nothing");
  addPerformanceOptions(*parser, options->shared);
  return {parser, [options] { return render(*options); }};
}

}  // namespace saol::cli
