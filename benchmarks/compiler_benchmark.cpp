// The stages between an orchestra's text and its code, for each workload.

#include <benchmark/benchmark.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <set>

#include "compiler/compiler.h"
#include "compiler/frontend.h"

namespace saol {
namespace {

using Clock = std::chrono::steady_clock;

void compileOrchestra(benchmark::State& state, const std::filesystem::path& path) {
  std::ifstream file(path);
  const std::string text(std::istreambuf_iterator<char>(file), {});
  const auto record = [&](const char* stage, std::chrono::duration<double, std::milli> time) {
    state.counters.try_emplace(stage, 0, benchmark::Counter::kAvgIterations).first->second.value +=
        time.count();
  };
  for ([[maybe_unused]] auto iteration : state) {
    SourceManager sources;
    Diagnostics diagnostics(sources);
    const FileId files[] = {sources.add(path, text)};
    const Clock::time_point begun = Clock::now();
    const std::unique_ptr<sema::Program> program = analyse(files, {}, sources, diagnostics);
    record("1_front_ms", Clock::now() - begun);

    std::optional<ObjectModule> objects = program ? compile(*program, {}, diagnostics) : std::nullopt;
    if (!objects) return state.SkipWithError(format(diagnostics.all().front()).c_str());
    record("2_ir_ms", objects->report.irTime);
    record("3_llvm_ms", objects->report.llvmTime);

    const Clock::time_point compiled = Clock::now();
    const std::shared_ptr<const Module> module = load(std::move(*objects));
    for (const InstrumentDescriptor& instrument : module->descriptor.instruments) {
      if (!instrument.audioSymbol.empty()) benchmark::DoNotOptimize(module->find(instrument.audioSymbol));
    }
    record("4_link_ms", Clock::now() - compiled);
  }
}

}  // namespace
}  // namespace saol

int main(int count, char** arguments) {
  const std::set<std::filesystem::path> paths(std::filesystem::directory_iterator(SAOL_WORKLOADS), {});
  for (const std::filesystem::path& path : paths) {
    if (path.extension() != ".saol") continue;
    benchmark::RegisterBenchmark(path.stem().c_str(), saol::compileOrchestra, path)
        ->Unit(benchmark::kMillisecond)
        ->UseRealTime();
  }
  benchmark::Initialize(&count, arguments);
  benchmark::RunSpecifiedBenchmarks();
}
