// The statements that start with a keyword (5.8.6.6.7 to 5.8.6.6.12, 5.8.7.6.2).

#include <algorithm>
#include <cmath>
#include <utility>

#include "compiler/sema/routine_checker.h"

namespace saol::sema {
namespace {

Expr number(float value, SourceRange range) { return {.range = range, .node = Number{value}}; }

uint32_t widthOf(const ExprList& values) {
  uint64_t width = 0;
  for (const Expr& value : values) {
    if (value.width == kAnyWidth) return kAnyWidth;
    width += value.width;
  }
  return std::min<uint64_t>(width, kMaxArrayWidth + 1);
}

}  // namespace

bool RoutineChecker::hasCount(size_t given, size_t least, size_t most, std::string_view what,
                              SourceRange range) {
  if (given >= least && given <= most) return true;
  const std::string wanted = least == most      ? std::to_string(least)
                             : most == SIZE_MAX ? fmt::format("at least {}", least)
                                                : fmt::format("{} to {}", least, most);
  diagnostics_.error(range, fmt::format("{} takes {} argument(s), not {}", what, wanted, given));
  return false;
}

Statement RoutineChecker::checkCommand(const syntax::Command& command, SourceRange range) {
  switch (command.keyword) {
    case syntax::TokenKind::Instr: return checkStartNote(command, range);
    case syntax::TokenKind::Spatialize: return checkSpatialize(command, range);
    case syntax::TokenKind::Extend: return checkExtend(command, range);
    case syntax::TokenKind::Return: return checkReturn(command, range);
    case syntax::TokenKind::Turnoff:
      if (instance_.takesOutputBus)
        diagnostics_.error(range,
                           "the instrument that output_bus is sent to cannot be turned off [5.8.6.6.12]");
      return {.rate = Rate::Control, .node = TurnOff()};
    default: return checkOutput(command, range);
  }
}

// 5.8.6.6.7
Statement RoutineChecker::checkStartNote(const syntax::Command& command, SourceRange range) {
  StartNote start{
      0, checkScalars(command.arguments, std::min(ceiling(), Rate::Control), "an argument of 'instr'")};
  const std::optional<uint32_t> found = orchestra_.findInstrument(command.subject, diagnostics_);
  if (!found) return {};
  const InstrumentSymbol& instrument = orchestra_.instruments[*found];
  start.instrument = instrument.entry;

  const size_t pfields = instrument.definition->parameters.size();
  if (start.arguments.size() == pfields + 1) {
    diagnostics_.extension(range, "the 1998 draft's 'instr' statement without a delay");
    start.arguments.insert(start.arguments.begin(), number(0, range));
  } else if (start.arguments.size() != pfields + 2) {
    diagnostics_
        .error(
            range,
            fmt::format("'instr {}' takes a delay, a duration and {} pfield(s), not {} value(s) [5.8.6.6.7]",
                        command.subject.text, pfields, start.arguments.size()))
        .note(instrument.definition->name.range, "the instrument is defined here");
  }

  Rate rate = isOpcode() ? ceiling() : Rate::Init;
  if (rate == Rate::Audio && guardRate() != Rate::Audio)
    diagnostics_.warning(range, "'instr' may not stand in an a-rate opcode [5.8.6.6.7]; it runs at k-rate");
  for (const Expr& argument : start.arguments) rate = std::max(rate, argument.rate);
  return {.rate = std::min(std::max(rate, guardRate()), Rate::Control), .node = std::move(start)};
}

std::optional<uint32_t> RoutineChecker::findWritableBus(const syntax::Name& name) {
  const std::optional<uint32_t> bus = orchestra_.findWritableBus(name, diagnostics_);
  if (bus && instance_.takesOutputBus)
    diagnostics_.error(name.range,
                       "the instrument that output_bus is sent to cannot write to a bus [5.8.6.6.10]");
  return bus;
}

// 5.8.6.6.8, 5.8.6.6.10
Statement RoutineChecker::checkOutput(const syntax::Command& command, SourceRange range) {
  const bool namesBus = command.keyword == syntax::TokenKind::Outbus;
  Output output{namesBus ? findWritableBus(command.subject) : std::nullopt};
  for (const syntax::Expr& argument : command.arguments)
    output.values.push_back(checkExpr(argument, Rate::Audio));
  const uint32_t width = widthOf(output.values);
  if (output.values.empty()) {
    diagnostics_.error(range, "there is nothing to output [5.8.6.6.8]");
  } else if (width > kMaxBusWidth) {
    diagnostics_.error(range, fmt::format("this passes the limit of {} channels", kMaxBusWidth));
  } else if (output.bus || !namesBus) {
    instance_.outputs.push_back({output.bus, width, range});
  }
  return {.rate = Rate::Audio, .node = std::move(output)};
}

// 5.8.6.6.9
Statement RoutineChecker::checkSpatialize(const syntax::Command& command, SourceRange range) {
  if (!hasCount(command.arguments.size(), 4, 4, "'spatialize'", range)) return {};
  Expr signal = checkScalar(command.arguments[0], Rate::Audio, "the signal of 'spatialize'");
  Spatialize source{
      checkScalars(std::span(command.arguments).subspan(1), Rate::Control, "the place of 'spatialize'")};
  source.arguments.insert(source.arguments.begin(), std::move(signal));
  return {.rate = Rate::Audio, .node = std::move(source)};
}

// 5.8.6.6.11, COR2 items 14 and 15
Statement RoutineChecker::checkExtend(const syntax::Command& command, SourceRange range) {
  if (!hasCount(command.arguments.size(), 1, 1, "'extend'", range)) return {};
  const std::optional<Guard> guard = guard_;
  if (guardRate() == Rate::Audio) guard_->rate = Rate::Control;
  Expr seconds =
      checkScalarOfRate(command.arguments[0], std::min(ceiling(), Rate::Control), "the argument of 'extend'");
  const Rate rate =
      std::max({seconds.rate, guardRate(), isOpcode() ? std::min(ceiling(), Rate::Control) : Rate::Init});
  guard_ = guard;
  if (!instance_.takesOutputBus) return {.rate = rate, .node = Extend{std::move(seconds)}};
  diagnostics_.warning(
      range, "the instrument that output_bus is sent to never ends, so 'extend' is ignored [5.8.6.6.11]");
  return {.rate = std::max(rate, guardRate()), .node = Evaluate{std::move(seconds)}};
}

// 5.8.7.6.2, COR1 1.14
Statement RoutineChecker::checkReturn(const syntax::Command& command, SourceRange range) {
  if (!isOpcode()) {
    diagnostics_.error(range, "only an opcode can return; 'turnoff' ends a note [5.8.7.6.1]");
    return {};
  }
  Return result;
  for (const syntax::Expr& argument : command.arguments) {
    const Expr& value = result.values.emplace_back(checkExpr(argument, routine_.rate));
    if (value.rate <= routine_.rate) continue;
    diagnostics_.error(value.range,
                       fmt::format("{} value returned from {} opcode '{}' [5.8.7.6.2]", describe(value.rate),
                                   describe(routine_.rate), routine_.name));
  }
  const uint32_t width = result.values.empty() ? 1 : widthOf(result.values);
  if (width > kMaxArrayWidth) {
    diagnostics_.error(range, fmt::format("this passes the array size limit of {}", kMaxArrayWidth));
  } else if (!firstReturn_ || routine_.resultWidth == kAnyWidth) {
    firstReturn_ = range;
    routine_.resultWidth = width;
  } else if (width != kAnyWidth && width != routine_.resultWidth) {
    diagnostics_
        .error(range, fmt::format("this returns {} value(s), unlike another 'return' [5.8.7.6.2]", width))
        .note(*firstReturn_, fmt::format("this returns {}", routine_.resultWidth));
  }
  return {.rate = routine_.rate, .node = std::move(result)};
}

/// `sbsynth(sbank, pitch, vel; out, rev, chor; bank, channel, preset)`. There is one bank to choose from.
Statement RoutineChecker::checkBankSynth(const syntax::BankSynth& synth, SourceRange range) {
  if (!hasCount(synth.note.size(), 3, 3, "the first list of 'sbsynth'", range) ||
      !hasCount(synth.buses.size(), 1, 3, "the bus list of 'sbsynth'", range) ||
      !hasCount(synth.choice.size(), 0, 3, "the last list of 'sbsynth'", range)) {
    return {};
  }
  const std::optional<Guard> guard = std::exchange(guard_, std::nullopt);
  constexpr std::string_view kWhat = "an argument of 'sbsynth'";
  ExprList arguments = checkScalars(std::span(synth.note).subspan(1), Rate::Init, kWhat);
  ExprList choice = checkScalars(synth.choice, Rate::Init, kWhat);
  guard_ = guard;
  arguments.push_back(choice.size() == 3 ? std::move(choice[2]) : number(NAN, range));
  arguments.push_back(choice.empty() ? number(1, range) : std::move(choice[0]));

  std::array<std::optional<uint32_t>, 3> buses;
  for (size_t position = 0; position < synth.buses.size(); ++position) {
    buses[position] = findWritableBus(synth.buses[position]);
    if (buses[position]) instance_.outputs.push_back({buses[position], position == 0 ? 2U : 1U, range, true});
  }
  return {.rate = Rate::Audio,
          .node = BankSynth{std::move(arguments), buses[0].value_or(0), buses[1], buses[2]}};
}

}  // namespace saol::sema
