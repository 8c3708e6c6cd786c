// Blocks, assignments and guards (5.8.6.6.1 to 5.8.6.6.6).

#include <algorithm>
#include <utility>

#include "compiler/sema/print_format.h"
#include "compiler/sema/routine_checker.h"
#include "support/overloaded.h"

namespace saol::sema {

Block RoutineChecker::checkBlock(const syntax::Block& block) {
  Block checked;
  for (const syntax::Statement& statement : block) {
    const Descent descent(instance_, statement.range, 2);
    const size_t errorsBefore = diagnostics_.errorsReported();
    checked.push_back(checkStatement(statement));
    checked.back().range = statement.range;
    if (diagnostics_.errorsReported() == errorsBefore) checkStatementRate(checked.back());
  }
  return checked;
}

Statement RoutineChecker::checkStatement(const syntax::Statement& statement) {
  return std::visit(
      Overloaded{
          [&](const syntax::Assign& assignment) { return checkAssign(assignment); },
          [&](const syntax::Evaluate& evaluation) { return checkEvaluate(evaluation); },
          [&](const syntax::If& branch) { return checkIf(branch); },
          [&](const syntax::While& loop) { return checkWhile(loop); },
          [&](const syntax::Command& command) { return checkCommand(command, statement.range); },
          [&](const syntax::BankSynth& synth) { return checkBankSynth(synth, statement.range); },
      },
      statement.node);
}

void RoutineChecker::checkStatementRate(const Statement& statement) {
  const auto error = [&](std::string_view place) {
    return diagnostics_.error(statement.range,
                              fmt::format("{} statement {}", describe(statement.rate), place));
  };
  // It drops to the control rate under an audio-rate guard (COR2 item 14).
  const bool isHeldBack = statement.rate == Rate::Control && std::holds_alternative<Extend>(statement.node);
  if (statement.rate > routine_.rate) {
    error(fmt::format("in {} opcode '{}' [5.8.7.6.1]", describe(routine_.rate), routine_.name))
        .note(routine_.range, "the opcode is defined here");
  } else if (loop_ && statement.rate > loop_->rate) {
    error(fmt::format("in a loop whose guard is {} [5.8.6.6.6]", describe(loop_->rate)))
        .note(loop_->range, "the guard is here");
  } else if (statement.rate < guardRate() && !isHeldBack) {
    error(fmt::format("is slower than the {} guard around it [5.8.6.6.4]", describe(guardRate())))
        .note(guard_->range, "the guard is here");
  }
}

// 5.8.6.6.2
Statement RoutineChecker::checkAssign(const syntax::Assign& assignment) {
  const syntax::Name& name = std::get<syntax::Reference>(assignment.target.node).name;
  const auto* symbol = symbols_.find(name.text);
  Expr target = checkExpr(assignment.target, std::min(ceiling(), declaredRate(name)));
  const auto* variable = std::get_if<VariableRef>(&target.node);
  const bool isFaulty = !variable && target.width == kAnyWidth;
  Expr value = checkExpr(assignment.value, isFaulty ? ceiling() : target.rate);

  if (isFaulty) return {};
  if (!variable || variable->isValue) {
    diagnostics_.error(target.range,
                       fmt::format("the standard name '{}' cannot be assigned to [5.8.6.6.2]", name.text));
  } else if (value.rate > target.rate) {
    Diagnostics::Report report =
        diagnostics_.error(value.range, fmt::format("{} value assigned to {} variable '{}' [5.8.6.6.2]",
                                                    describe(value.rate), describe(target.rate), name.text));
    if (symbol && definition_->rate) {
      report.note(symbol->range,
                  fmt::format("'{}' is declared '{}' here; {} '{}' could hold this value", name.text,
                              syntax::typeNameOf(declaredRate(name)), value.rate == Rate::Audio ? "an" : "a",
                              syntax::typeNameOf(value.rate)));
    }
  } else if (!variable->isArray || variable->index) {
    requireScalar(value, fmt::format("what is assigned to '{}'", name.text));
  } else if (value.width > 1 && target.width != kAnyWidth && value.width != target.width) {
    diagnostics_.error(value.range,
                       fmt::format("an array of {} values assigned to '{}', which holds {} [5.8.6.6.2]",
                                   value.width, name.text, target.width));
  }
  markAssigned(target);
  return {.rate = target.rate, .node = Assign{std::move(target), std::move(value)}};
}

/// The fastest rate for a target that is not a variable.
Rate RoutineChecker::declaredRate(const syntax::Name& name) const {
  if (const auto* found = symbols_.find(name.text)) {
    const bool isVariable =
        found->value.kind == Symbol::Kind::Scalar || found->value.kind == Symbol::Kind::Array;
    return isVariable ? routine_.variables[found->value.index].rate : Rate::Audio;
  }
  const StandardVariable* standard = findStandardVariable(name.text);
  return standard ? standard->rate : Rate::Audio;
}

// 5.8.6.6.3
Statement RoutineChecker::checkEvaluate(const syntax::Evaluate& evaluation) {
  const auto* call = std::get_if<syntax::Call>(&evaluation.value.node);
  if (call && call->name.text == "printf" && !call->index && !orchestra_.opcodes.find("printf"))
    return checkPrint(*call);
  Expr value = checkExpr(evaluation.value, ceiling());
  return {.rate = value.rate, .node = Evaluate{std::move(value)}};
}

Statement RoutineChecker::checkPrint(const syntax::Call& call) {
  diagnostics_.extension(call.name.range, "'printf'");
  std::optional<PrintFormat> format = checkPrintFormat(call, diagnostics_);
  if (!format) return {};
  Print print{std::move(format->text)};
  Rate rate = guardRate();
  for (const syntax::Expr* number : format->numbers) {
    print.values.push_back(checkScalar(*number, ceiling(), "a value of 'printf'"));
    rate = std::max(rate, print.values.back().rate);
  }
  return {.rate = rate, .node = std::move(print)};
}

Rate RoutineChecker::slowestCallIn(const syntax::Expr& expr) const {
  Rate slowest = Rate::Audio;
  if (const auto* call = std::get_if<syntax::Call>(&expr.node)) {
    if (call->name.text == "sasbf") return slowest;
    const auto* user = orchestra_.opcodes.find(call->name.text);
    const library::Signature* core = library::findSignature(call->name.text);
    slowest = (user ? user->value->rate : core ? core->rate : std::nullopt).value_or(slowest);
  }
  forEachOperand(expr,
                 [&](const syntax::Expr& operand) { slowest = std::min(slowest, slowestCallIn(operand)); });
  return slowest;
}

/// The slowest statement or call that a block is sure to have. Its guard may be no faster.
Rate RoutineChecker::slowestIn(const syntax::Block& block) {
  if (const auto known = slowest_.find(&block); known != slowest_.end()) return known->second;
  Rate slowest = Rate::Audio;
  const Overloaded rateOf{
      [&](const syntax::Assign& assignment) {
        return std::min(declaredRate(std::get<syntax::Reference>(assignment.target.node).name),
                        slowestCallIn(assignment.value));
      },
      [&](const syntax::Evaluate& evaluation) { return slowestCallIn(evaluation.value); },
      [&](const syntax::If& branch) {
        return std::min(
            {slowestCallIn(branch.guard), slowestIn(branch.whenTrue), slowestIn(branch.whenFalse)});
      },
      [&](const syntax::While& loop) { return std::min(slowestCallIn(loop.guard), slowestIn(loop.body)); },
      [&](const syntax::Command& command) {
        const bool isControl =
            command.keyword == syntax::TokenKind::Turnoff || command.keyword == syntax::TokenKind::Instr;
        Rate rate = isControl ? Rate::Control : Rate::Audio;
        // `extend` is held back to the control rate under a faster guard.
        if (command.keyword == syntax::TokenKind::Extend) return rate;
        for (const syntax::Expr& argument : command.arguments) rate = std::min(rate, slowestCallIn(argument));
        return rate;
      },
      [](const auto&) { return Rate::Audio; },
  };
  for (const syntax::Statement& statement : block)
    slowest = std::min(slowest, std::visit(rateOf, statement.node));
  return slowest_[&block] = slowest;
}

/// Makes it the present guard. A guard is as fast as those around it.
Expr RoutineChecker::enterGuard(const syntax::Expr& expr, Rate slowest) {
  const size_t specialopsBefore = specialopCalls_;
  Expr guard = checkScalar(expr, std::min(ceiling(), slowest), "a guard");
  const bool isSpecial = specialopCalls_ != specialopsBefore;
  if (guard.rate >= guardRate()) guard_ = {guard.rate, guard.range};
  guard_->isSpecial = isSpecial;
  return guard;
}

// 5.8.6.6.4, 5.8.6.6.5
Statement RoutineChecker::checkIf(const syntax::If& branch) {
  const std::optional<Guard> outer = guard_;
  If checked{enterGuard(branch.guard, std::min(slowestIn(branch.whenTrue), slowestIn(branch.whenFalse))),
             checkBlock(branch.whenTrue), checkBlock(branch.whenFalse)};
  Rate rate = guardRate();
  guard_ = outer;
  for (const Block* block : {&checked.whenTrue, &checked.whenFalse}) {
    for (const Statement& statement : *block) rate = std::max(rate, statement.rate);
  }
  return {.rate = rate, .node = std::move(checked)};
}

// 5.8.6.6.6
Statement RoutineChecker::checkWhile(const syntax::While& loop) {
  const std::optional<Guard> outerGuard = guard_;
  const std::optional<Guard> outerLoop = loop_;
  loop_ = {ceiling(), loop.guard.range};
  Expr guard = enterGuard(loop.guard, slowestIn(loop.body));
  const Rate rate = loop_->rate = guardRate();
  While checked{std::move(guard), checkBlock(loop.body)};
  guard_ = outerGuard;
  loop_ = outerLoop;
  return {.rate = rate, .node = std::move(checked)};
}

}  // namespace saol::sema
