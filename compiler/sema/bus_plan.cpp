#include "compiler/sema/bus_plan.h"

#include <algorithm>
#include <ranges>

#include "compiler/syntax/limits.h"

namespace saol::sema {
namespace {

constexpr uint32_t kMaxBusChannels = 1 << 16;

/// Adds the channels of an instrument to `places` channels from `first`. One channel goes to all.
void spread(std::vector<std::vector<uint32_t>>& outputs, uint32_t first, uint32_t places) {
  for (uint32_t place = 0; place < places; ++place)
    outputs[std::min<size_t>(place, outputs.size() - 1)].push_back(first + place);
}

}  // namespace

BusPlan::BusPlan(const Routing& routing, std::span<const uint32_t> order, const OutputProbe& probe,
                 Program& program, Diagnostics& diagnostics)
    : routing_(routing),
      program_(program),
      diagnostics_(diagnostics),
      instruments_(order.size()),
      sends_(routing.sends.size()),
      routedWidths_(order.size()) {
  for (const std::optional<StatedWidth>& stated : routing.statedWidths)
    buses_.push_back(stated.value_or(StatedWidth()));
  for (const uint32_t instrument : order) measure(instrument, probe);
  layOut(program);
  checkRoutes();
}

/// An effect sees each bus as wide as the instruments before it have made it.
void BusPlan::measure(uint32_t instrument, const OutputProbe& probe) {
  const std::vector<uint32_t>& sends = routing_.sendsOf[instrument];
  for (const uint32_t send : sends) {
    uint64_t inputWidth = 0;
    for (const uint32_t bus : routing_.sends[send].buses) inputWidth += buses_[bus].width;
    if (inputWidth > kMaxBusWidth) {
      throw syntax::LimitPassed(routing_.sends[send].written->range,
                                fmt::format("this passes the limit of {} channels", kMaxBusWidth));
    }
    sends_[send] = measure(instrument, inputWidth, probe);
  }
  instruments_[instrument] = sends.empty() ? measure(instrument, 1, probe) : sends_[sends[0]];

  for (const uint32_t index : routing_.routesOf[instrument]) {
    const Route& route = routing_.routes[index];
    widen(route.bus, widthOf(route), route.range);
  }
}

Widths BusPlan::measure(uint32_t instrument, uint32_t inputWidth, const OutputProbe& probe) {
  Widths widths{inputWidth, 1};
  for (const OutputUse& use : probe(instrument, {inputWidth, expectedOutputWidth(instrument)})) {
    if (!use.bus) widths.output = std::max(widths.output, use.width);
  }
  for (const OutputUse& use : probe(instrument, widths)) {
    if (use.bus) widen(*use.bus, use.width, use.range);
  }
  routedWidths_[instrument] = std::max(routedWidths_[instrument], widths.output);
  return widths;
}

/// What `outchannels` is taken for while the output width, which may depend on it, is worked out (COR2 item
/// 3).
uint32_t BusPlan::expectedOutputWidth(uint32_t instrument) const {
  const std::vector<uint32_t>& routes = routing_.routesOf[instrument];
  uint32_t width = routes.empty() ? program_.outputChannels : 1;
  for (const uint32_t index : routes) {
    const Route& route = routing_.routes[index];
    if (route.instruments.size() == 1) width = std::max(width, buses_[route.bus].width);
  }
  return width;
}

/// 0 until all of its instruments are measured.
uint64_t BusPlan::widthOf(const Route& route) const {
  uint64_t width = 0;
  for (const uint32_t instrument : std::views::reverse(route.instruments)) {
    if (routedWidths_[instrument] == 0) return 0;
    width += routedWidths_[instrument];
  }
  return width;
}

void BusPlan::widen(uint32_t bus, uint64_t width, SourceRange cause) {
  if (width > kMaxBusWidth)
    throw syntax::LimitPassed(cause, fmt::format("this passes the limit of {} channels", kMaxBusWidth));
  if (!routing_.statedWidths[bus] && buses_[bus].width == 1 && width > 1)
    buses_[bus] = {static_cast<uint32_t>(width), cause};
}

void BusPlan::layOut(Program& program) {
  for (size_t index = 0; index < buses_.size(); ++index) {
    Bus& bus = program.buses[index];
    bus.firstChannel = program.busChannels;
    bus.width = buses_[index].width;
    program.busChannels += bus.width;
    if (program.busChannels > kMaxBusChannels) {
      throw syntax::LimitPassed(
          buses_[index].range,
          fmt::format("the buses pass the limit of {} channels in all", kMaxBusChannels));
    }
  }
  program.inputBus = program.buses[kInputBus].firstChannel;
  program.finalBus = program.buses[kOutputBus].firstChannel;
  if (std::ranges::any_of(routing_.sends, &Send::takesOutputBus)) {
    program.finalBus = program.busChannels;
    program.busChannels += program.outputChannels;
  }
}

void BusPlan::checkRoutes() const {
  for (const Route& route : routing_.routes) checkFits(route.bus, widthOf(route), route.range);
}

void BusPlan::checkFits(uint32_t bus, uint64_t width, SourceRange range) const {
  if (width <= 1 || width == buses_[bus].width) return;
  Diagnostics::Report report = diagnostics_.error(
      range, fmt::format("{} channels go to {}, which has {} [5.8.6.6.8]", width,
                         bus == kOutputBus ? "the orchestra's output"
                                           : fmt::format("bus '{}'", program_.buses[bus].name),
                         buses_[bus].width));
  if (buses_[bus].range.file != 0) report.note(buses_[bus].range, "the bus gets its width here");
}

Widths BusPlan::widthsOf(uint32_t instrument, std::optional<uint32_t> send) const {
  return send ? sends_[*send] : instruments_[instrument];
}

std::vector<std::vector<uint32_t>> BusPlan::routedChannels(uint32_t instrument, uint32_t width) const {
  std::vector<std::vector<uint32_t>> outputs(width);
  for (const uint32_t index : routing_.routesOf[instrument]) {
    const Route& route = routing_.routes[index];
    const Bus& bus = program_.buses[route.bus];
    const bool fillsBus = widthOf(route) == 1;
    uint32_t first = bus.firstChannel;
    for (const uint32_t member : route.instruments) {
      if (member == instrument) spread(outputs, first, fillsBus ? bus.width : routedWidths_[member]);
      first += routedWidths_[member];
    }
  }
  return outputs;
}

void BusPlan::connect(uint32_t instrument, std::optional<uint32_t> send, std::span<const OutputUse> uses,
                      Instrument& entry) const {
  const Widths widths = widthsOf(instrument, send);
  const bool isRouted = !routing_.routesOf[instrument].empty();
  for (const OutputUse& use : uses) {
    if (use.bus || !isRouted) {
      if (!use.fitsAnyBus) checkFits(use.bus.value_or(kOutputBus), use.width, use.range);
    } else if (use.width > 1 && use.width != routedWidths_[instrument]) {
      diagnostics_.error(
          use.range, fmt::format("this outputs {} channels, but its instrument has {} [5.8.6.6.8]", use.width,
                                 routedWidths_[instrument]));
    }
  }
  entry.outputs = routedChannels(instrument, widths.output);
  if (!isRouted) {
    spread(entry.outputs, entry.takesOutputBus ? program_.finalBus : program_.buses[kOutputBus].firstChannel,
           program_.outputChannels);
  }

  uint32_t group = 0;
  for (const uint32_t index : send ? routing_.sends[*send].buses : std::vector<uint32_t>()) {
    const Bus& bus = program_.buses[index];
    const bool isSilent = index == kInputBus && program_.inputChannels == 0;
    ++group;
    for (uint32_t channel = 0; channel < bus.width; ++channel)
      entry.inputs.push_back({isSilent ? std::nullopt : std::optional(bus.firstChannel + channel), group});
  }
  entry.inputs.resize(widths.input);
}

}  // namespace saol::sema
