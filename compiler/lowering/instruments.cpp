// The passes of an instrument (5.7.3.3.2, 5.7.3.3.4), and the names that reach outside it.

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "compiler/lowering/unit_lowering.h"

namespace saol::ir {
namespace {

constexpr size_t kMaxInstructionsPerInstrument = 400'000;
constexpr size_t kMaxInstructions = 1'000'000;

/// A note that runs away is stopped before it fills an effect with more than could ever die down.
constexpr float kMaxOnABus = 0x1p40F;

}  // namespace

UnitLowering::UnitLowering(OrchestraContext& context, Unit& unit)
    : context_(context),
      unit_(unit),
      builder_(unit),
      environment_(builder_, context.module, context.sources, context.settings) {}

void UnitLowering::checkSize(SourceRange range) const {
  const size_t size = unit_.instructions.size() + unit_.scopes.size();
  if (size > kMaxInstructionsPerInstrument) {
    throw LimitError(
        range,
        fmt::format("'{}' passes the instrument size limit of {} operations once its opcodes are expanded",
                    unit_.name, kMaxInstructionsPerInstrument));
  }
  if (context_.instructionsSoFar + size > kMaxInstructions) {
    throw LimitError(range,
                     fmt::format("the orchestra passes the size limit of {} operations", kMaxInstructions));
  }
}

void UnitLowering::count(Counter counter, const Operand& times) {
  OperationCounts* counts = context_.settings.counts;
  if (!counts || times.as(builder_, Type::Float).constant() == 0.0) return;
  // Sums commute, so each has a region of its own and keeps no other code from moving.
  const Object sum{
      builder_.bits(Type::Pointer, reinterpret_cast<uintptr_t>(&(*counts)[static_cast<size_t>(counter)])),
      1,
      {builder_.addRegion({.name = "counts"})}};
  sum.write(0, sum.read(Type::Double, 0) + toDouble(times.as(builder_, Type::Float)));
}

Activation UnitLowering::enterOutermost(const sema::Routine& routine) {
  unit_.range = routine.range;
  unit_.scopes.push_back({.name = unit_.name, .definition = routine.range});
  builder_.moveTo({routine.range, 0});
  outermostFrame_ = makeFrame(routine.name, 1);

  Activation activation{routine, *outermostFrame_, builder_.integer(0)};
  std::vector<SlotId> slots;
  for (const sema::Variable& variable : routine.variables) {
    const bool isControl = variable.imports && !variable.global;
    slots.push_back(
        builder_.addSlot({.name = variable.name, .length = variable.width, .isControl = isControl}));
    if (isControl) unit_.controls.push_back(slots.back());
    activation.variables.push_back(targetOf({slots.back(), builder_.integer(0)}, variable.width));
  }
  for (const sema::Parameter& pfield : routine.parameters) {
    unit_.pfields.push_back(slots[pfield.index]);
    unit_.slots[slots[pfield.index]].isPfield = true;
  }
  activation.tables.resize(routine.tables.size());
  return activation;
}

Block UnitLowering::lowerPass(Rate rate, const Body& body) {
  rate_ = rate;
  return builder_.collect([&] {
    transferGlobals(rate, false);
    body();
    transferGlobals(rate, true);
  });
}

void UnitLowering::lowerInstrument(const sema::Instrument& instrument) {
  const sema::Routine& routine = *instrument.routine;
  instrument_ = &instrument;
  unit_.name = routine.name;
  Activation activation = enterOutermost(routine);
  const ScopedValue active(activation_, &activation);

  unit_.init = lowerPass(Rate::Init, [&] {
    createTables();
    lowerStatements(routine.body);
  });
  unit_.control = lowerPass(Rate::Control, [&] {
    const Variable cycle = environment_.cycle();
    cycle.set(cycle.get() + 1);
    lowerStatements(routine.body);
  });
  unit_.audio = lowerPass(Rate::Audio, [&] { lowerStatements(routine.body); });
}

void UnitLowering::lowerSetup() {
  const sema::Program& program = context_.program;
  unit_.name = "global";
  Activation activation = enterOutermost(*program.setup);
  const ScopedValue active(activation_, &activation);

  unit_.init = lowerPass(Rate::Init, [&] {
    createGlobalTables();
    for (size_t index = 0; index < program.instruments.size(); ++index) {
      const std::optional<SendDescriptor>& send = context_.module.instruments[index].send;
      uint32_t cell = send ? send->firstParameter : 0;
      for (const Value value : lowerScalars(program.instruments[index].sendArguments)) {
        const Object globals{environment_.engineArray(offsetof(Engine, globals)), context_.module.globalCells,
                             environment_.sharedMemory()};
        globals.write(cell++, value);
      }
    }
  });
}

// 5.8.6.5.3
void UnitLowering::transferGlobals(Rate rate, bool exporting) {
  const std::vector<sema::Variable>& variables = activation_->routine.variables;
  for (size_t index = 0; index < variables.size(); ++index) {
    const sema::Variable& variable = variables[index];
    if (variable.rate != rate || !variable.global || !(exporting ? variable.exports : variable.imports))
      continue;
    const AtSource here(builder_, variable.range);
    const Target global = globalVariable(*variable.global);
    const Target& local = activation_->variables[index];
    assign(exporting ? global : local, (exporting ? local : global).current);
  }
}

Target UnitLowering::globalVariable(uint32_t global) {
  const VariableDescriptor& variable = context_.module.globals[global];
  const Value globals = environment_.engineArray(offsetof(Engine, globals));
  return targetOf(
      {offset(globals, variable.cell * sizeof(float)), variable.width, environment_.sharedMemory()});
}

Target UnitLowering::targetOf(const Object& floats) {
  const auto element = [=](Value index) { return floats.size == 1 ? index.builder().integer(0) : index; };
  return {{floats.size, [=](Value index) { return floats.read(Type::Float, element(index)); }},
          [=](Value index, Value value) { floats.write(element(index), value); }};
}

Elements UnitLowering::inputs() {
  const std::vector<sema::InputChannel>& channels = instrument_->inputs;
  const auto input = [this, &channels](size_t index) {
    const std::optional<uint32_t> channel = channels[index].busChannel;
    return channel ? builder_.add({.op = Op::Input, .type = Type::Float, .immediate = *channel})
                   : builder_.number(0);
  };
  const auto width = static_cast<uint32_t>(channels.size());
  return {width, [=, this](Value index) {
            if (width == 1) return input(0);
            if (const std::optional<double> known = index.constant())
              return input(static_cast<size_t>(*known));
            const Variable all = builder_.local("input", Type::Float, width);
            for (uint32_t channel = 0; channel < width; ++channel) all[channel].set(input(channel));
            return all[index].get();
          }};
}

// 5.8.6.8
Target UnitLowering::standardName(sema::StandardName name, uint32_t length) {
  using enum sema::StandardName;
  const Memory& shared = environment_.sharedMemory();
  const auto field = [&](NoteField which) { return Target{single(environment_.field(which))}; };
  const auto engine = [&](size_t offset) { return targetOf(environment_.engineFloats(offset, length)); };
  const auto scene = [&](size_t offset) { return engine(offsetof(Engine, scene) + offset); };
  switch (name) {
    case Time: return field(NoteField::Time);
    case Dur: return field(NoteField::Duration);
    case Released: return field(NoteField::Released);
    case Channel: return field(NoteField::Channel);
    case Preset: return field(NoteField::Preset);
    case MidiTouch: return field(NoteField::Touch);
    case Itime: return {single(toFloat(environment_.cycle().get() - 1) / context_.module.controlRate)};
    case MidiBend:
      return targetOf({offset(environment_.channel(), offsetof(ChannelControls, bend)), 1, shared});
    case MidiCtrl:
      return {targetOf({environment_.channel(), length, shared}).current, [this](Value index, Value value) {
                callScheduler(Service::SetController, {index, value}, {}, std::nullopt);
              }};
    case Input: return {inputs()};
    case InGroup: {
      std::vector<float> groups(length);
      if (instrument_)
        std::ranges::transform(instrument_->inputs, groups.begin(), &sema::InputChannel::group);
      return targetOf({builder_.data(std::move(groups)), length, environment_.constantMemory()});
    }
    case CpuLoad: return engine(offsetof(Engine, cpuLoad));
    case Tempo: return engine(offsetof(Engine, tempo));
    case Params: return engine(offsetof(Engine, params));
    case Position: return scene(offsetof(Scene, position));
    case Direction: return scene(offsetof(Scene, direction));
    case ListenerPosition: return scene(offsetof(Scene, listenerPosition));
    case ListenerDirection: return scene(offsetof(Scene, listenerDirection));
    case MinFront: return scene(offsetof(Scene, minFront));
    case MaxFront: return scene(offsetof(Scene, maxFront));
    case MinBack: return scene(offsetof(Scene, minBack));
    case MaxBack: return scene(offsetof(Scene, maxBack));
  }
  throw std::logic_error("unknown standard name");
}

void UnitLowering::output(const std::vector<uint32_t>& busChannels, Value value) {
  if (busChannels.empty() || value.constant() == 0.0) return;
  if (unit_.ports.empty()) {
    unit_.outputFault = environment_.addFaults(
        {fmt::format("the output of '{}' is out of range or not a number; the note is stopped", unit_.name)});
    unit_.outputLimit = std::numeric_limits<float>::infinity();
  }
  const ModuleDescriptor& module = context_.module;
  const auto isHeard = [&](uint32_t channel) { return channel - module.finalBus < module.outputChannels; };
  if (!std::ranges::all_of(busChannels, isHeard)) unit_.outputLimit = kMaxOnABus;

  const size_t port = std::ranges::find(unit_.ports, busChannels) - unit_.ports.begin();
  if (port == unit_.ports.size()) unit_.ports.push_back(busChannels);
  builder_.add({.op = Op::Output, .immediate = port, .operands = {value.id()}});
}

}  // namespace saol::ir
