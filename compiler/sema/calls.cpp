// 5.8.6.7.6, 5.8.6.7.7, 5.8.7.7 and 5.9.2

#include <algorithm>
#include <utility>

#include "compiler/sema/routine_checker.h"

namespace saol::sema {
namespace {

/// How many levels of an expression take as much stack, in later stages, as one opcode call.
constexpr size_t kLevelsPerCall = 16;

}  // namespace

Expr RoutineChecker::checkCall(const syntax::Call& call, SourceRange range, Rate ceiling) {
  if (call.name.text == "sasbf") return checkSasbf(call, range);
  const auto* user = orchestra_.opcodes.find(call.name.text);
  const library::Signature* core = user ? nullptr : library::findSignature(call.name.text);
  if (!user && !core) {
    reportUnknownOpcode(call.name);
    return faulty(range);
  }

  const std::optional<Rate> fixedRate = user ? user->value->rate : core->rate;
  ExprPtr index =
      call.index ? boxed(checkScalar(*call.index, fixedRate.value_or(ceiling), "an index")) : nullptr;
  Expr checked = user ? checkUserCall(*user->value, call, range, fixedRate.value_or(ceiling))
                      : checkCoreCall(*core, call, range, fixedRate.value_or(ceiling));
  if (!std::holds_alternative<Call>(checked.node)) return checked;
  checkCallRate(call.name, checked, fixedRate.has_value());
  if (index) selectOparrayState(call.name, std::move(index), checked);
  return checked;
}

/// `fastest` is that of the arguments and parameters. The standard has a call as fast as the guard and the
/// opcode around it, and one without signals at k-rate; real pieces rely on none of this where the call's
/// place wants a slower value (5.8.7.7.2).
Rate RoutineChecker::polymorphicRate(Rate fastest, bool hasSignals, bool isPure, SourceRange range,
                                     Rate ceiling) {
  Rate wanted = isOpcode() && !isPure ? routine_.rate : Rate::Init;
  if (!hasSignals && !guard_ && !isOpcode()) {
    wanted = Rate::Control;
    if (ceiling == Rate::Init)
      diagnostics_.extension(range, "calling an opcode that has no signal parameter at i-rate");
  }
  return std::max(fastest, std::min(std::max(wanted, guardRate()), ceiling));
}

Expr RoutineChecker::checkCoreCall(const library::Signature& signature, const syntax::Call& call,
                                   SourceRange range, Rate ceiling) {
  const std::vector<library::Parameter>& parameters = signature.parameters;
  if (!hasCount(call.arguments.size(), signature.required,
                signature.isVariadic ? SIZE_MAX : parameters.size(), fmt::format("'{}'", signature.prototype),
                range)) {
    return faulty(range);
  }
  if (!signature.token)
    diagnostics_.extension(call.name.range, fmt::format("the 1998 draft's '{}'", signature.name));
  if (signature.isSpecial) checkSpecialopPlace(call.name);
  if (signature.name == "fx_speedc" && orchestra_.program.inputChannels == 0) {
    diagnostics_.error(range,
                       "'fx_speedc' changes the speed of the audio input, and the orchestra has none; "
                       "state 'inchannels' [5.9.14.1]");
  }

  Call checked{&signature};
  Rate fastest = Rate::Init;
  std::string what;
  for (const syntax::Expr& argument : call.arguments) {
    const size_t position = checked.arguments.size();
    const library::Parameter& parameter = parameters[std::min(position, parameters.size() - 1)];
    if (position < parameters.size()) {
      what = parameter.name == "..." ? fmt::format("an argument of '{}'", signature.name)
                                     : fmt::format("parameter '{}' of '{}'", parameter.name, signature.name);
    }
    const std::optional<Rate> rate = parameter.rate ? parameter.rate : signature.rate;
    checked.arguments.push_back(parameter.isTable ? checkTable(argument, ceiling, what)
                                : rate            ? checkScalarOfRate(argument, *rate, what)
                                                  : checkScalar(argument, ceiling, what));
    if (parameter.written) markWritten(checked.arguments.back());
    if (parameter.isTable && signature.rate) requireTableRate(checked.arguments.back(), *signature.rate);
    fastest = std::max({fastest, checked.arguments.back().rate, parameter.rate.value_or(Rate::Init)});
  }
  const bool hasSignals = std::ranges::any_of(checked.arguments, [](const Expr& argument) {
    return !std::holds_alternative<TableRef>(argument.node);
  });
  const Rate rate = signature.rate ? *signature.rate
                                   : polymorphicRate(fastest, hasSignals, signature.isPure, range, ceiling);
  return {range, rate, 1, std::move(checked)};
}

Expr RoutineChecker::checkUserCall(const syntax::Definition& opcode, const syntax::Call& call,
                                   SourceRange range, Rate ceiling) {
  const size_t count = opcode.parameters.size();
  if (call.arguments.size() != count) {
    diagnostics_
        .error(range, fmt::format("'{}' takes {} argument(s), not {} [5.8.6.7.6]", opcode.name.text, count,
                                  call.arguments.size()))
        .note(opcode.name.range, "it is defined here");
    return faulty(range);
  }

  ExprList arguments;
  std::vector<Rate> rates;
  Rate fastest = Rate::Init;
  for (size_t position = 0; position < count; ++position) {
    const syntax::Expr& argument = call.arguments[position];
    const auto* formal = std::get_if<syntax::VariableDeclaration>(&opcode.parameters[position]);
    arguments.push_back(formal ? checkArgument(argument, *formal, ceiling)
                               : checkTable(argument, ceiling, "this argument"));
    if (!formal && opcode.rate) requireTableRate(arguments.back(), *opcode.rate);
    rates.push_back(formal ? formal->rate.value_or(arguments.back().rate) : Rate::Init);
    fastest = std::max({fastest, rates.back(), arguments.back().rate});
  }
  const Rate rate =
      opcode.rate ? *opcode.rate
                  : polymorphicRate(fastest, fastestParameter(opcode).has_value(), false, range, ceiling);
  rates.push_back(rate);
  const Routine* callee = instantiate(opcode, std::move(rates), range);
  if (!callee) return faulty(range);
  passArguments(*callee, arguments);
  return {range, rate, callee->resultWidth, Call{callee, std::move(arguments)}};
}

Expr RoutineChecker::checkArgument(const syntax::Expr& argument, const syntax::VariableDeclaration& formal,
                                   Rate ceiling) {
  Expr checked = checkExpr(argument, formal.rate.value_or(ceiling));
  if (formal.rate && checked.rate > *formal.rate) {
    diagnostics_
        .error(argument.range, fmt::format("{} argument for {} parameter '{}' [5.8.6.7.6]",
                                           describe(checked.rate), describe(*formal.rate), formal.name.text))
        .note(formal.name.range, "the parameter is declared here");
    checked.rate = *formal.rate;
  }
  return checked;
}

void RoutineChecker::requireTableRate(const Expr& table, Rate rate) {
  if (table.rate <= rate) return;
  diagnostics_.error(table.range, fmt::format("an {} index chooses the table of a {} opcode [5.8.6.7.6]",
                                              describe(table.rate), describe(rate)));
}

/// `rates` are those of the parameters, then that of the call. Null after an error.
const Routine* RoutineChecker::instantiate(const syntax::Definition& opcode, std::vector<Rate> rates,
                                           SourceRange call) {
  if (instance_.callsInProgress.contains(&opcode)) {
    diagnostics_
        .error(call, fmt::format("'{}' calls itself, which no opcode may [5.8.6.7.6]", opcode.name.text))
        .note(opcode.name.range, "it is defined here");
    return nullptr;
  }
  if (!diagnostics_.isSilent()) orchestra_.calledOpcodes.insert(&opcode);
  InstanceContext::Callee& callee = instance_.callees[{&opcode, rates}];
  if (!callee.routine) {
    const size_t deepestBefore = std::exchange(instance_.deepest, instance_.depth);
    {
      const Descent descent(instance_, call, kLevelsPerCall);
      instance_.callsInProgress.insert(&opcode);
      callee.routine = &check(instance_, opcode, rates.back(), rates);
      instance_.callsInProgress.erase(&opcode);
    }
    callee.height = std::exchange(instance_.deepest, deepestBefore) - instance_.depth;
  }
  const Descent throughCallee(instance_, call, callee.height);
  return callee.routine;
}

void RoutineChecker::passArguments(const Routine& callee, const ExprList& arguments) {
  for (size_t position = 0; position < arguments.size(); ++position) {
    const Expr& argument = arguments[position];
    const Parameter parameter = callee.parameters[position];
    if (parameter.isTable) {
      if (callee.tables[parameter.index].written) markWritten(argument);
      continue;
    }
    const Variable& formal = callee.variables[parameter.index];
    if (argument.width != formal.width && argument.width != kAnyWidth && formal.width != kAnyWidth) {
      diagnostics_
          .error(argument.range, fmt::format("parameter '{}' takes {} value(s), but this has {} [5.8.6.7.6]",
                                             formal.name, formal.width, argument.width))
          .note(formal.range, "the parameter is declared here");
    }
    if (formal.assigned) markAssigned(argument);
  }
}

void RoutineChecker::markAssigned(const Expr& expr) {
  const auto* reference = std::get_if<VariableRef>(&expr.node);
  if (!reference || reference->isValue) return;
  if (const auto* index = std::get_if<uint32_t>(&reference->name)) routine_.variables[*index].assigned = true;
}

void RoutineChecker::markWritten(const Expr& table) {
  const auto* reference = std::get_if<TableRef>(&table.node);
  if (!reference) return;
  for (const uint32_t index : reference->tables) routine_.tables[index].written = true;
}

// 5.9.2, COR2 items 17 and 18
void RoutineChecker::checkSpecialopPlace(const syntax::Name& name) {
  ++specialopCalls_;
  const auto misplaced = [&](std::string_view place) {
    return diagnostics_.error(
        name.range,
        fmt::format("'{}' listens to every sample, so it cannot be called {} [5.9.2]", name.text, place));
  };
  if (!definition_ || definition_->rate != Rate::Audio) {
    misplaced("outside an instrument or an aopcode");
  } else if (loop_) {
    misplaced("in a 'while' loop");
  } else if (guard_ && !guard_->isSpecial) {
    misplaced("under a guard that holds no such opcode").note(guard_->range, "the guard is here");
  }
}

// 5.8.6.6.4, 5.8.6.6.6
void RoutineChecker::checkCallRate(const syntax::Name& name, const Expr& call, bool hasFixedRate) {
  if (call.rate >= guardRate()) return;
  Diagnostics::Report report =
      hasFixedRate
          ? diagnostics_.error(call.range,
                               fmt::format("'{}' is {}, slower than the {} guard around it [5.8.6.7.6]",
                                           name.text, describe(call.rate), describe(guardRate())))
          : diagnostics_.warning(
                call.range,
                fmt::format("its guard makes '{}' {}, too fast for this place [5.8.7.7.2]; it runs at {}",
                            name.text, describe(guardRate()), describe(call.rate)));
  report.note(guard_->range, "the guard is here");
}

// 5.8.6.7.7
void RoutineChecker::selectOparrayState(const syntax::Name& name, ExprPtr index, Expr& checked) {
  const auto* oparray = oparrays_.find(name.text);
  if (!oparray) {
    diagnostics_.error(
        name.range,
        fmt::format("'{0}' has an index, but no 'oparray {0}[...]' is declared [5.8.6.7.7]", name.text));
    return;
  }
  if (index->rate > checked.rate) {
    diagnostics_.error(index->range, fmt::format("the index is {}, faster than the {} call [5.8.6.7.7]",
                                                 describe(index->rate), describe(checked.rate)));
  }
  Call& call = std::get<Call>(checked.node);
  call.oparray = oparray->value;
  call.index = std::move(index);
}

// 5.8.6.7.15
Expr RoutineChecker::checkSasbf(const syntax::Call& call, SourceRange range) {
  if (call.index)
    diagnostics_.error(call.index->range, "'sasbf' is no opcode, so it has no oparray [5.8.6.7.15]");
  if (hasCount(call.arguments.size(), 2, 4, "'sasbf'", range) && call.arguments.size() < 4 &&
      !instance_.hasPreset) {
    diagnostics_.error(
        range, "'sasbf' needs a preset and a bank where its instrument has no 'preset' tag [5.8.6.7.15]");
  }
  // Its arguments are evaluated once, whatever guards it.
  const std::optional<Guard> guard = std::exchange(guard_, std::nullopt);
  Sasbf note{checkScalars(call.arguments, Rate::Init, "an argument of 'sasbf'")};
  guard_ = guard;
  return {range, Rate::Audio, 2, std::move(note)};
}

void RoutineChecker::reportUnknownOpcode(const syntax::Name& name) {
  if (const auto* variable = symbols_.find(name.text)) {
    diagnostics_.error(name.range, fmt::format("'{}' is no opcode; an index is written '[...]'", name.text))
        .note(variable->range, "it is declared here");
    return;
  }
  SpellingGuess guess(name.text);
  if (!diagnostics_.isSilent()) {
    orchestra_.opcodes.offerTo(guess);
    for (const library::Signature& signature : library::signatures()) guess.consider(signature.name);
  }
  diagnostics_.error(name.range,
                     fmt::format("there is no opcode '{}'{} [5.8.6.7.6]", name.text, guess.suggestion()));
}

}  // namespace saol::sema
