// Opcode and oparray calls (5.8.6.7.6, 5.8.6.7.7).

#include <fmt/core.h>

#include <algorithm>

#include "compiler/library/costs.h"
#include "compiler/lowering/unit_lowering.h"
#include "compiler/sema/walk.h"

namespace saol::ir {
namespace {

constexpr uint64_t kMaxOpcodeStates = 1 << 20;

const library::Signature* coreOpcodeOf(const sema::Call& call) {
  const auto* signature = std::get_if<const library::Signature*>(&call.opcode);
  return signature ? *signature : nullptr;
}

std::string_view nameOf(const sema::Call& call) {
  return std::visit([](const auto* opcode) { return std::string_view(opcode->name); }, call.opcode);
}

}  // namespace

std::unique_ptr<Frame> UnitLowering::makeFrame(std::string name, uint32_t copies) {
  const RegionId region = builder_.addRegion({.name = name, .isOpcodeState = true});
  return std::make_unique<Frame>(Frame{{std::move(name), region, copies}});
}

Frame& UnitLowering::frameOf(const sema::Expr& expr, const sema::Call& call) {
  Frame& parent = activation_->frame;
  std::unique_ptr<Frame>& frame = call.oparray ? parent.children[*call.oparray] : parent.children[&expr];
  if (frame) return *frame;
  const uint64_t copies = uint64_t{parent.state.copies} *
                          (call.oparray ? activation_->routine.oparrays[*call.oparray].length : 1);
  if (copies > kMaxOpcodeStates) {
    throw LimitError(expr.range,
                     fmt::format("nested oparrays pass the limit of {} opcode states", kMaxOpcodeStates));
  }
  frame = makeFrame(std::string(nameOf(call)), copies);
  return *frame;
}

void UnitLowering::inScope(std::string_view name, SourceRange definition, const Body& body) {
  const Builder::Position call = builder_.position();
  unit_.scopes.push_back({std::string(name), call.scope, call.range, definition});
  checkSize(call.range);
  builder_.moveTo({call.range, static_cast<ScopeId>(unit_.scopes.size() - 1)});
  body();
  builder_.moveTo(call);
}

Elements UnitLowering::lowerCall(const sema::Expr& expr, const sema::Call& call) {
  const library::Signature* core = coreOpcodeOf(call);
  // Working out a pure function again costs less than a test of whether a skipped one is still due.
  const bool needsNoMemory = skippable_ && core && core->isPure && !context_.settings.counts;
  return expr.rate < rate_ && !needsNoMemory ? lowerSlowerCall(expr, call) : performCall(expr, call, false);
}

// COR1 1.12
Elements UnitLowering::lowerSlowerCall(const sema::Expr& expr, const sema::Call& call) {
  const Target remembered = targetOf(stateOf(&expr, nameOf(call), Type::Float, expr.width), expr.width);
  std::optional<Value> constant;
  atRate(expr.rate, flagOf(&expr, nameOf(call), expr.rate), [&] {
    const Elements result = performCall(expr, call, false);
    if (const Value first = result.at(builder_.integer(0)); expr.width == 1 && first.constant())
      constant = first;
    if (!constant) assign(remembered, result);
  });
  if (rate_ == Rate::Audio) feedSpecialops(expr);
  return constant ? single(*constant) : elementwise(expr.width, remembered.current.at);
}

void UnitLowering::feedSpecialops(const sema::Expr& expr) {
  const auto* call = std::get_if<sema::Call>(&expr.node);
  if (call && coreOpcodeOf(*call) && coreOpcodeOf(*call)->isSpecial) {
    const AtSource here(builder_, expr.range);
    performCall(expr, *call, true);
  } else {
    sema::forEachOperand(expr, [&](const sema::Expr& operand) { feedSpecialops(operand); });
  }
}

/// An oparray call whose index is out of range does nothing and gives 0.
Elements UnitLowering::performCall(const sema::Expr& expr, const sema::Call& call, bool feeding) {
  Frame& frame = frameOf(expr, call);
  const auto perform = [&](Value copy) {
    return coreOpcodeOf(call) ? callCore(expr, call, frame, copy, feeding) : callUser(call, frame, copy);
  };
  if (!call.oparray) return perform(activation_->copy);

  const uint32_t length = activation_->routine.oparrays[*call.oparray].length;
  const CheckedIndex checked = lowerIndex(*call.index, length, fmt::format("oparray '{}'", nameOf(call)));
  const Target result = targetOf(builder_.local("result", Type::Float, expr.width), expr.width);
  builder_.when(
      checked.isValid, [&] { assign(result, perform(activation_->copy * length + checked.ifValid())); },
      [&] { assign(result, single(builder_.number(0))); });
  return elementwise(expr.width, result.current.at);
}

void UnitLowering::countCall(const library::Call& site) {
  if (context_.settings.counts)
    library::countCall(site, [this](Counter counter, Value times) { count(counter, times); });
}

Elements UnitLowering::callCore(const sema::Expr& expr, const sema::Call& call, Frame& frame, Value copy,
                                bool feeding) {
  const library::Signature& signature = *coreOpcodeOf(call);
  const library::Kernel* kernel = library::findKernel(signature.name);
  if (!kernel) throw std::logic_error(fmt::format("no kernel for '{}'", signature.name));

  std::vector<library::Argument> arguments;
  for (const sema::Expr& argument : call.arguments) {
    const library::Parameter& parameter =
        signature.parameters[std::min(arguments.size(), signature.parameters.size() - 1)];
    arguments.push_back({argument.rate});
    if (parameter.isTable) {
      const AtSource here(builder_, argument.range);
      arguments.back().table = lowerTable(std::get<sema::TableRef>(argument.node));
    } else if (!signature.isSpecial || feeding || parameter.rate != Rate::Audio) {
      arguments.back().value = lowerScalar(argument);
    }
  }

  const library::Call site(environment_, signature.name, feeding ? Rate::Audio : expr.rate, frame.state, copy,
                           std::move(arguments));
  if (feeding == signature.isSpecial) countCall(site);
  Value result = builder_.number(0);
  inScope(signature.name, {}, [&] {
    if (feeding) kernel->feed(site);
    if (!feeding) result = kernel->compute(site);
  });
  return single(result);
}

std::vector<Value> UnitLowering::callBuiltIn(const void* piece, std::string_view name,
                                             const sema::ExprList& arguments,
                                             std::vector<Value> (*kernel)(const library::Call&)) {
  std::unique_ptr<Frame>& frame = activation_->frame.children[piece];
  if (!frame) frame = makeFrame(std::string(name), activation_->frame.state.copies);
  std::vector<library::Argument> values;
  values.reserve(arguments.size());
  for (const sema::Expr& argument : arguments) values.push_back({argument.rate, lowerScalar(argument)});
  const library::Call site(environment_, name, Rate::Audio, frame->state, activation_->copy,
                           std::move(values));
  countCall(site);
  std::vector<Value> results;
  inScope(name, {}, [&] { results = kernel(site); });
  return results;
}

Elements UnitLowering::callUser(const sema::Call& call, Frame& frame, Value copy) {
  const sema::Routine& routine = *std::get<const sema::Routine*>(call.opcode);
  Activation callee{routine, frame, copy, std::vector<Target>(routine.variables.size())};
  callee.tables.resize(routine.tables.size());

  // By the number of the parameter's variable. Only an argument that is a variable has a way back.
  std::vector<Target> actuals(routine.variables.size());
  for (size_t position = 0; position < call.arguments.size(); ++position) {
    const sema::Expr& argument = call.arguments[position];
    const uint32_t index = routine.parameters[position].index;
    const AtSource here(builder_, argument.range);
    if (const auto* table = std::get_if<sema::TableRef>(&argument.node)) {
      callee.tables[index] = [handle = lowerTable(*table)] { return handle; };
    } else if (const auto* reference = std::get_if<sema::VariableRef>(&argument.node)) {
      actuals[index] = lowerTarget(*reference);
      actuals[index].current = elementwise(argument.width, actuals[index].current.at);
      const auto later = std::span(call.arguments).subspan(position + 1);
      if (argument.width > 1 && std::ranges::any_of(later, sema::mayAssign))
        actuals[index].current = snapshot(actuals[index].current);
      if (reference->isValue) actuals[index].set = nullptr;
    } else {
      actuals[index].current = snapshot(lowerExpr(argument));
    }
  }

  inScope(routine.name, routine.range, [&] { runOpcode(callee, actuals); });
  return elementwise(routine.resultWidth, targetOf(callee.result, routine.resultWidth).current.at);
}

void UnitLowering::runOpcode(Activation& callee, const std::vector<Target>& actuals) {
  const sema::Routine& routine = callee.routine;
  const ScopedValue active(activation_, &callee);
  const ScopedValue unconditional(skippable_, false);
  const auto isCopied = [&](size_t index) {
    return actuals[index].current.at && routine.variables[index].assigned;
  };
  for (size_t index = 0; index < routine.variables.size(); ++index) {
    const sema::Variable& variable = routine.variables[index];
    const bool isBorrowed = actuals[index].current.at && !variable.assigned;
    callee.variables[index] =
        isBorrowed
            ? Target{actuals[index].current}
            : targetOf(callee.frame.state.member(callee.copy, variable.name, Type::Float, variable.width),
                       variable.width);
  }
  callee.result = builder_.local("result", Type::Float, routine.resultWidth);
  callee.hasReturned = builder_.local("returned", Type::Bool);
  assign(targetOf(callee.result, routine.resultWidth), single(builder_.number(0)));
  callee.hasReturned->set(false);

  // Parameters and shared variables move at their own rate (COR1 1.11).
  const auto transfer = [&](bool leaving) {
    transferGlobals(rate_, leaving);
    for (size_t index = 0; index < routine.variables.size(); ++index) {
      if (!isCopied(index) || routine.variables[index].rate != rate_) continue;
      if (!leaving) assign(callee.variables[index], actuals[index].current);
      if (leaving && actuals[index].set) assign(actuals[index], callee.variables[index].current);
    }
  };
  const auto enter = [&] {
    transfer(false);
    if (rate_ == Rate::Init)
      environment_.once(Rate::Init, flagOf(&callee.frame, "tables", Rate::Init), [&] { createTables(); });
  };
  lowerBlock(routine.body, enter, &callee.frame);
  for (const Rate rate : kPasses) {
    if (rate <= rate_) atRate(rate, flagOf(&callee.frame, "leave", rate), [&] { transfer(true); });
  }
}

}  // namespace saol::ir
