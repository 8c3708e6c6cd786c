#include "runtime/tables/generators.h"

#include <algorithm>
#include <array>

#include "runtime/tables/generator_definition.h"
#include "runtime/tables/sample.h"

namespace saol {

namespace generators {

TablePlan ofSize(double size, size_t terms) {
  if (size <= 0) return refuse("its size is {}, and must be above 0", size);
  if (size > kMaxTableLength)
    return refuse("{} points are over the table size limit of {}", size, kMaxTableLength);
  if (size * static_cast<double>(terms) > kMaxTableWork) {
    return refuse("{} points of {} terms each are over the table work limit of {}", size, terms,
                  kMaxTableWork);
  }
  return {.length = static_cast<int32_t>(size)};
}

TablePlan ofSizeOr(double size, double natural) {
  if (size == -1) return natural > 0 ? ofSize(natural) : refuse("it would have no points");
  return size > 0 ? ofSize(size) : refuse("its size is {}, and must be above 0, or -1", size);
}

namespace {

const Definition& definitionOf(Generator generator) {
  static constexpr std::array<const Definition*, kGeneratorNames.size()> kDefinitions = {
      &kSample, &kData,   &kRandom, &kStep,      &kLineseg,  &kExpseg, &kCubicseg, &kPolynomial,
      &kSpline, &kWindow, &kHarm,   &kHarmPhase, &kPeriodic, &kBuzz,   &kConcat,   &kEmpty};
  return *kDefinitions[static_cast<size_t>(generator)];
}

Input inputOf(const TableRequest& request) {
  return {request, nearest(request.arguments[0]), request.arguments.subspan(1)};
}

TablePlan plan(const TableRequest& request) {
  const auto arguments = request.arguments;
  if (arguments.empty()) return refuse("it has no size");
  const auto wild = std::ranges::find_if_not(arguments, [](float value) { return std::isfinite(value); });
  if (wild == arguments.begin()) return refuse("its size is {}", *wild);
  if (wild != arguments.end())
    return refuse("parameter {} after the size is {}", wild - arguments.begin(), *wild);
  return definitionOf(request.generator).plan(inputOf(request));
}

}  // namespace
}  // namespace generators

TablePlan planTable(const TableRequest& request) noexcept {
  TablePlan plan = generators::plan(request);
  if (plan.error) plan.error = ErrorText("{}: {}", nameOf(request.generator), plan.error.view());
  return plan;
}

Table generateTable(const TableRequest& request, int32_t length, float* storage) noexcept {
  Table table{.data = storage + kTableGuard, .length = length};
  generators::definitionOf(request.generator)
      .fill(generators::inputOf(request), {table.data, static_cast<size_t>(length)});
  repairGuards(table);
  if (request.generator == Generator::Sample) {
    table.sampleRate = request.sample->sampleRate;
    table.loopStart = request.sample->loopStart;
    table.loopEnd = request.sample->loopEnd;
    table.baseFrequency = request.sample->baseFrequency;
  }
  return table;
}

void repairGuards(const Table& table) noexcept {
  if (table.length == 0) {
    std::fill_n(table.data - kTableGuard, tableStorage(0), 0.0F);
    return;
  }
  // Outwards, so that a table shorter than the guard repeats.
  for (int32_t index = 0; index < kTableGuard; ++index) {
    table.data[table.length + index] = table.data[index];
    table.data[-1 - index] = table.data[table.length - 1 - index];
  }
}

BuiltTable buildTable(const TableRequest& request) {
  const TablePlan plan = planTable(request);
  if (plan.error) return {.error = plan.error};
  BuiltTable built{.storage = std::vector<float>(tableStorage(plan.length)), .generator = request.generator};
  built.header = generateTable(request, plan.length, built.storage.data());
  return built;
}

}  // namespace saol
