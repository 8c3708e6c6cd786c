// 5.8.6.6

#include <fmt/core.h>

#include <algorithm>

#include "compiler/lowering/unit_lowering.h"
#include "compiler/sema/walk.h"
#include "support/overloaded.h"

namespace saol::ir {

Variable UnitLowering::stateOf(const void* piece, std::string_view name, Type type, uint32_t length) {
  Frame& frame = activation_->frame;
  const size_t number = frame.numbers.try_emplace(piece, frame.numbers.size()).first->second;
  return frame.state.member(activation_->copy, fmt::format("{}.{}", name, number), type, length);
}

Variable UnitLowering::flagOf(const void* piece, std::string_view name, Rate rate) {
  return stateOf(piece, fmt::format("{}.{}", name, letterOf(rate)), Type::Int);
}

void UnitLowering::atRate(Rate rate, const Variable& flag, const Body& body) {
  if (rate >= rate_) return body();
  const ScopedValue slower(rate_, rate);
  const ScopedValue unconditional(skippable_, false);
  const ScopedValue ownBudget(loopBudget_, unit_.loopBudgets++);
  environment_.once(rate, flag, body);
}

/// As in an instrument, the slower statements come first. `prologue` runs ahead of those of each rate.
void UnitLowering::lowerBlock(const sema::Block& block, const Body& prologue, const void* identity) {
  for (const Rate rate : kPasses) {
    if (rate > rate_) break;
    atRate(rate, flagOf(identity ? identity : &block, "block", rate), [&] {
      if (prologue) prologue();
      lowerStatements(block);
    });
  }
}

/// The statements of the present rate.
void UnitLowering::lowerStatements(const sema::Block& block) {
  bool mayHaveReturned = false;
  for (const sema::Statement& statement : block) {
    const bool feeds = rate_ == Rate::Audio && statement.rate == Rate::Control;
    if (statement.rate != rate_ && !feeds) continue;
    const AtSource here(builder_, statement.range);
    checkSize(statement.range);
    builder_.when(mayHaveReturned ? !activation_->hasReturned->get() : builder_.boolean(true),
                  [&] { feeds ? feedSpecialops(statement) : lowerStatement(statement); });
    if (std::holds_alternative<sema::Return>(statement.node)) break;
    mayHaveReturned = mayHaveReturned || sema::mayReturn(statement);
  }
}

void UnitLowering::lowerStatement(const sema::Statement& statement) {
  const Memory& note = environment_.noteMemory();
  std::visit(Overloaded{
                 [&](const sema::Assign& assignment) {
                   const Elements value = lowerExpr(assignment.value);
                   assign(lowerTarget(std::get<sema::VariableRef>(assignment.target.node)), value);
                 },
                 [&](const sema::Evaluate& evaluation) { lowerExpr(evaluation.value); },
                 [&](const sema::If& branch) { lowerIf(statement, branch); },
                 [&](const sema::While& loop) { lowerWhile(loop); },
                 [&](const sema::StartNote& start) {
                   context_.started.insert(start.instrument);
                   const std::string& name = context_.module.instruments[start.instrument].name;
                   callScheduler(
                       Service::StartNote, {builder_.integer(start.instrument)}, start.arguments,
                       environment_.addFaults({fmt::format("a note of '{}' could not be started", name)}));
                 },
                 [&](const sema::Output& out) {
                   lowerOutput(out.values, out.bus ? channelsOf(*out.bus) : instrument_->outputs);
                 },
                 [&](const sema::Spatialize& source) {
                   uint32_t channel = context_.module.finalBus;
                   for (const Value value :
                        callBuiltIn(&statement, "spatialize", source.arguments, library::spatialize))
                     output({channel++}, value);
                 },
                 [&](const sema::BankSynth& synth) { lowerBankSynth(statement, synth); },
                 [&](const sema::Extend& extension) {
                   builder_.call(Service::Extend, Type::Void, {lowerScalar(extension.seconds)}, {}, note);
                 },
                 [&](const sema::TurnOff&) { builder_.call(Service::TurnOff, Type::Void, {}, {}, note); },
                 [&](const sema::Return& result) { lowerReturn(result.values); },
                 [&](const sema::Print& print) {
                   context_.module.formats.push_back(print.format);
                   callScheduler(Service::Print, {builder_.integer(context_.module.formats.size() - 1)},
                                 print.values, std::nullopt);
                 },
             },
             statement.node);
}

void UnitLowering::callScheduler(Service service, std::vector<Value> arguments, const sema::ExprList& more,
                                 std::optional<uint32_t> fault) {
  for (const Value value : lowerScalars(more)) arguments.push_back(value);
  builder_.call(service, Type::Void, arguments, {},
                {environment_.sharedMemory()[0], environment_.noteMemory()[0]}, fault);
}

void UnitLowering::lowerIf(const sema::Statement& statement, const sema::If& branch) {
  count(Counter::Tests);
  const Value guard = lowerGuard(branch.guard);
  if (statement.rate == Rate::Control) stateOf(&statement, "taken", Type::Float).set(toFloat(guard));
  builder_.when(guard, [&] { lowerBlock(branch.whenTrue); }, [&] { lowerBlock(branch.whenFalse); });
}

/// The audio-rate half of a control statement (5.9.2). It follows the branches that the control half took.
void UnitLowering::feedSpecialops(const sema::Statement& statement) {
  sema::forEachExpr(statement, [&](const sema::Expr& expr) { feedSpecialops(expr); });
  if (const auto* branch = std::get_if<sema::If>(&statement.node)) {
    builder_.when(
        stateOf(&statement, "taken", Type::Float).get() != 0, [&] { lowerStatements(branch->whenTrue); },
        [&] { lowerStatements(branch->whenFalse); });
  }
}

void UnitLowering::lowerWhile(const sema::While& loop) {
  const bool mayReturn = std::ranges::any_of(loop.body, sema::mayReturn);
  const auto guard = [&] {
    count(Counter::Tests);
    return lowerGuard(loop.guard);
  };
  const auto stop = [&] { return builder_.boolean(false); };
  builder_.loop(
      [&] { return mayReturn ? choose(activation_->hasReturned->get(), stop, guard) : guard(); },
      [&] { lowerBlock(loop.body); },
      Builder::LoopLimit{
          loopBudget_,
          environment_.addFaults({"this loop passes the loop limit without ending; the note is stopped"})});
}

std::vector<std::vector<uint32_t>> UnitLowering::channelsOf(uint32_t bus) const {
  const sema::Bus& named = context_.program.buses[bus];
  std::vector<std::vector<uint32_t>> channels(named.width);
  for (uint32_t index = 0; index < named.width; ++index) channels[index] = {named.firstChannel + index};
  return channels;
}

// 5.8.6.6.8
void UnitLowering::lowerOutput(const sema::ExprList& values,
                               const std::vector<std::vector<uint32_t>>& channels) {
  if (values.size() == 1 && values[0].width == 1) {
    std::vector<uint32_t> all;
    for (const std::vector<uint32_t>& some : channels) all.insert(all.end(), some.begin(), some.end());
    return output(all, lowerScalar(values[0]));
  }
  size_t channel = 0;
  for (const sema::Expr& expr : values) {
    const Elements elements = lowerExpr(expr);
    for (uint32_t index = 0; index < elements.width; ++index)
      output(channels.at(channel++), elements.at(builder_.integer(index)));
  }
}

void UnitLowering::lowerBankSynth(const sema::Statement& statement, const sema::BankSynth& synth) {
  const std::vector<Value> frame = callBuiltIn(&statement, "sbsynth", synth.arguments, library::bankNote);
  context_.module.usesBank = true;
  const std::vector<std::vector<uint32_t>> dry = channelsOf(synth.bus);
  for (size_t channel = 0; channel < dry.size(); ++channel) {
    output(dry[channel], dry.size() == 1 ? (frame[0] + frame[1]) * 0.5 : frame[channel % 2]);
  }
  for (const auto& [bus, value] :
       {std::pair(synth.reverbBus, frame[2]), std::pair(synth.chorusBus, frame[3])}) {
    if (!bus) continue;
    for (const std::vector<uint32_t>& channel : channelsOf(*bus)) output(channel, value);
  }
}

// 5.8.7.6.2
void UnitLowering::lowerReturn(const sema::ExprList& values) {
  uint32_t first = 0;
  for (const sema::Expr& expr : values) {
    assign(targetOf(activation_->result[first], expr.width), lowerExpr(expr));
    first += expr.width;
  }
  activation_->hasReturned->set(true);
}

}  // namespace saol::ir
