#include "compiler/sema/routing.h"

#include <algorithm>

#include "compiler/syntax/limits.h"

namespace saol::sema {
namespace {

constexpr size_t kMaxSends = 1024;

class RoutingResolver {
 public:
  explicit RoutingResolver(InstanceContext& context)
      : context_(context), orchestra_(context.orchestra), diagnostics_(context.diagnostics) {}

  Routing run(const syntax::GlobalBlock& global) {
    if (global.sends.size() > kMaxSends) {
      throw syntax::LimitPassed(global.sends[kMaxSends].range,
                                fmt::format("the orchestra passes the limit of {} sends", kMaxSends));
    }
    routing_.routesOf.resize(orchestra_.instruments.size());
    routing_.sendsOf.resize(orchestra_.instruments.size());
    const Program& program = orchestra_.program;
    routing_.statedWidths[declareBus({"output_bus"})] = {program.outputChannels};
    const uint32_t input = declareBus({"input_bus"});
    if (program.inputChannels != 0) routing_.statedWidths[input] = {program.inputChannels};
    for (const syntax::Send& send : global.sends) add(send);
    for (const syntax::Route& route : global.routes) add(route);
    return std::move(routing_);
  }

 private:
  uint32_t declareBus(const syntax::Name& name) {
    if (!orchestra_.buses.has(name.text)) {
      orchestra_.buses.declare(name, orchestra_.program.buses.size(), diagnostics_);
      orchestra_.program.buses.push_back({std::string(name.text)});
      routing_.statedWidths.emplace_back();
    }
    return orchestra_.buses.find(name.text)->value;
  }

  // COR2 items 1 and 8
  void stateWidth(uint32_t bus, const syntax::SentBus& sent) {
    const SourceRange range = sent.width->written.range;
    const uint32_t width = context_.lengthOf(*sent.width);
    std::optional<StatedWidth>& stated = routing_.statedWidths[bus];
    if (width == kAnyWidth) {
      if (sent.width->kind == syntax::TokenKind::InChannels)
        diagnostics_.error(range, "the orchestra has no input channels [5.8.5.3.2]");
    } else if (width > kMaxBusWidth) {
      diagnostics_.error(range, fmt::format("this passes the limit of {} channels", kMaxBusWidth));
    } else if (stated && stated->width != width) {
      Diagnostics::Report report = diagnostics_.error(
          range,
          fmt::format("bus '{}' has {} channel(s), not {} [5.8.5.5]", sent.name.text, stated->width, width));
      if (stated->range.file != 0) report.note(stated->range, "its width is stated here");
    } else {
      stated = {width, range};
    }
  }

  void add(const syntax::Send& written) {
    Send send{&written};
    for (const syntax::SentBus& sent : written.buses) {
      send.buses.push_back(declareBus(sent.name));
      if (sent.width) stateWidth(send.buses.back(), sent);
      if (send.buses.back() != kOutputBus) continue;
      if (finalSend_) {
        diagnostics_.error(sent.name.range, "output_bus can be sent only once [5.8.5.5]")
            .note(finalSend_->range, "it is first sent here");
      }
      finalSend_ = &written;
      send.takesOutputBus = true;
    }

    const std::optional<uint32_t> instrument = orchestra_.findInstrument(written.instrument, diagnostics_);
    if (!instrument) return;
    const syntax::Definition& effect = *orchestra_.instruments[*instrument].definition;
    if (written.arguments.size() != effect.parameters.size()) {
      diagnostics_
          .error(written.range,
                 fmt::format("'{}' has {} pfield(s), but this gives {} [5.8.5.5]", effect.name.text,
                             effect.parameters.size(), written.arguments.size()))
          .note(effect.name.range, "the instrument is defined here");
    }
    send.instrument = *instrument;
    routing_.sendsOf[*instrument].push_back(routing_.sends.size());
    routing_.sends.push_back(std::move(send));
  }

  void add(const syntax::Route& written) {
    const std::optional<uint32_t> bus = orchestra_.findWritableBus(written.bus, diagnostics_);
    Route route{written.range, bus.value_or(0)};
    for (const syntax::Name& name : written.instruments) {
      const std::optional<uint32_t> instrument = orchestra_.findInstrument(name, diagnostics_);
      if (!instrument) continue;
      route.instruments.push_back(*instrument);
      if (std::ranges::none_of(routing_.sendsOf[*instrument],
                               [&](uint32_t send) { return routing_.sends[send].takesOutputBus; }))
        continue;
      const std::string rule = "the instrument that output_bus is sent to cannot be routed [5.8.5.5]";
      if (bus == kOutputBus && written.instruments.size() == 1) {
        diagnostics_.warning(name.range, rule + "; it gives the orchestra's output anyway");
        return;
      }
      diagnostics_.error(name.range, rule).note(finalSend_->range, "output_bus is sent here");
    }
    if (!bus || route.instruments.size() != written.instruments.size()) return;
    for (const uint32_t instrument : route.instruments) {
      std::vector<uint32_t>& routes = routing_.routesOf[instrument];
      if (routes.empty() || routes.back() != routing_.routes.size()) routes.push_back(routing_.routes.size());
    }
    routing_.routes.push_back(std::move(route));
  }

  InstanceContext& context_;
  OrchestraContext& orchestra_;
  Diagnostics& diagnostics_;
  Routing routing_;
  const syntax::Send* finalSend_ = nullptr;
};

}  // namespace

Routing resolveRouting(const syntax::GlobalBlock& global, InstanceContext& globalContext) {
  return RoutingResolver(globalContext).run(global);
}

}  // namespace saol::sema
