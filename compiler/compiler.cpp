#include "compiler/compiler.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <numeric>

#include "compiler/codegen/codegen.h"
#include "compiler/ir/printer.h"
#include "compiler/ir/walk.h"
#include "compiler/lowering/lower.h"
#include "compiler/transforms/pipeline.h"
#include "compiler/vectorise/report.h"
#include "support/large_stack.h"

namespace saol {
namespace {

/// Each LLVM module costs a few milliseconds whatever it holds; less code than this does not pay for one.
constexpr size_t kMinModuleSize = 100;
/// Modules stay this small, so that time and memory grow in proportion to the orchestra.
constexpr size_t kMaxModuleSize = 10'000;

constexpr std::string_view kEveryPass = "all";

bool checkPassName(const std::string& name, Diagnostics& diagnostics) {
  if (name.empty() || name == kEveryPass || name == ir::kLowering || ir::findPass(name)) return true;
  diagnostics.error(SourcePlace{},
                    fmt::format("there is no pass '{}' to print after; the choices are {}, {}, {}", name,
                                kEveryPass, ir::kLowering, ir::passNames()));
  return false;
}

ir::PassContext passContextFor(const CompileOptions& options) {
  const uint32_t lanes = options.counts       ? 1
                         : options.lanes != 0 ? options.lanes
                                              : codegen::describeProcessor(options.cpu).lanes;
  const auto observe = [&inspection = options.inspection](std::string_view pass, const ir::Unit& unit) {
    if (inspection.printAfter == pass || inspection.printAfter == kEveryPass)
      inspection.print(fmt::format("; after {}\n{}\n", pass, ir::print(unit)));
    if (inspection.checked) ir::verifyAfter(pass, unit);
  };
  return {lanes, options.lanes != 0, observe};
}

std::optional<ir::Orchestra> translate(const sema::Program& program, const CompileOptions& options,
                                       Diagnostics& diagnostics) {
  if (!checkPassName(options.inspection.printAfter, diagnostics)) return std::nullopt;
  std::optional<ir::Orchestra> translated;
  try {
    runOnLargeStack([&] {
      ir::Orchestra orchestra = ir::lower(
          program, diagnostics.sources(),
          {program.highInterpolation, options.sfrontCompatible, options.counts},
          [&](const std::string& name) { return !options.playable || options.playable->contains(name); });
      ir::PassContext context = passContextFor(options);
      ir::runPipeline(orchestra, {options.optimise, options.polyphony, options.symbolPrefix}, context);
      if (options.inspection.printsStatistics) options.inspection.print(context.statistics.text());
      translated = std::move(orchestra);
    });
  } catch (const ir::LimitError& error) {
    diagnostics.error(error.range, error.what());
  }
  return translated;
}

codegen::Settings settingsOf(const CompileOptions& options) {
  return {options.cpu, options.optimise, options.lineTables, options.inspection.checked, options.cacheFolder};
}

/// The units that have code, in batches of about equal size.
std::vector<std::vector<size_t>> divide(const ir::Orchestra& orchestra, uint32_t threads) {
  std::vector<size_t> sizes(orchestra.units.size());
  std::ranges::transform(orchestra.units, sizes.begin(),
                         [](const ir::Unit& unit) { return ir::sizeOf(unit); });
  const size_t share =
      std::clamp(std::reduce(sizes.begin(), sizes.end()) / threads, kMinModuleSize, kMaxModuleSize);
  std::vector<std::vector<size_t>> batches;
  size_t filled = 0;
  for (size_t unit = 0; unit < sizes.size(); ++unit) {
    if (sizes[unit] == 0) continue;
    if (batches.empty() || filled + sizes[unit] / 2 > share) {
      batches.emplace_back();
      filled = 0;
    }
    batches.back().push_back(unit);
    filled += sizes[unit];
  }
  return batches;
}

}  // namespace

std::optional<ObjectModule> compile(const sema::Program& program, const CompileOptions& options,
                                    Diagnostics& diagnostics) {
  const auto begun = std::chrono::steady_clock::now();
  std::optional<ir::Orchestra> orchestra = translate(program, options, diagnostics);
  if (!orchestra) return std::nullopt;
  const auto translated = std::chrono::steady_clock::now();

  const uint32_t threads = std::max(options.threads, 1U);
  const std::vector<std::vector<size_t>> batches = divide(*orchestra, threads);
  std::vector<std::string> objects(batches.size());
  std::atomic<size_t> next = 0;
  const auto work = [&] {
    for (size_t batch = next++; batch < batches.size(); batch = next++) {
      objects[batch] = codegen::generate(codegen::Product::Object, *orchestra, batches[batch],
                                         diagnostics.sources(), settingsOf(options));
    }
  };
  std::vector<std::future<void>> helpers;
  while (helpers.size() + 1 < std::min<size_t>(threads, batches.size()))
    helpers.push_back(std::async(std::launch::async, work));
  work();
  for (std::future<void>& helper : helpers) helper.get();

  std::vector<InstrumentReport> instruments;
  instruments.reserve(orchestra->descriptor.instruments.size());
  for (size_t unit = 0; unit < orchestra->descriptor.instruments.size(); ++unit)
    instruments.push_back(ir::report(orchestra->units[unit], diagnostics.sources()));
  return ObjectModule{
      std::move(orchestra->descriptor),
      std::move(objects),
      {translated - begun, std::chrono::steady_clock::now() - translated, std::move(instruments)}};
}

std::optional<std::string> list(Listing stage, const sema::Program& program, const CompileOptions& options,
                                Diagnostics& diagnostics) {
  const std::optional<ir::Orchestra> orchestra = translate(program, options, diagnostics);
  if (!orchestra) return std::nullopt;
  if (stage == Listing::Ir) return ir::print(*orchestra);
  std::vector<size_t> units(orchestra->units.size());
  std::iota(units.begin(), units.end(), 0);
  const codegen::Product product =
      stage == Listing::Llvm ? codegen::Product::LlvmIr : codegen::Product::Assembly;
  return codegen::generate(product, *orchestra, units, diagnostics.sources(), settingsOf(options));
}

std::shared_ptr<const Module> load(ObjectModule module, bool announce) {
  return std::make_shared<const Module>(
      Module{std::move(module.descriptor), codegen::link(module.objects, announce)});
}

}  // namespace saol
