#include "compiler/sema/check.h"

#include <algorithm>

#include "compiler/sema/bus_plan.h"
#include "compiler/sema/routine_checker.h"
#include "compiler/sema/sequence.h"
#include "compiler/sema/settings.h"
#include "compiler/syntax/limits.h"

namespace saol::sema {
namespace {

constexpr size_t kMaxInstruments = 1 << 14;
constexpr uint64_t kMaxGlobalValues = 1 << 24;

/// Legality depends on widths, widths on the sequence order, and the order on `outbus` statements. So each
/// instrument is checked twice: without diagnostics, to learn what it outputs, and again once all widths are
/// known.
class OrchestraChecker {
 public:
  OrchestraChecker(const syntax::Orchestra& orchestra, const CheckOptions& options, Program& program,
                   Diagnostics& diagnostics)
      : written_(orchestra), program_(program), diagnostics_(diagnostics), context_{options, program} {}

  void run() {
    const syntax::GlobalBlock& global = written_.global;
    checkSettings(global, context_.options, program_, diagnostics_);
    declareDefinitions();
    InstanceContext globalContext{context_, diagnostics_, program_.inputChannels, program_.outputChannels};
    routing_ = resolveRouting(global, globalContext);
    RoutineChecker globalChecker(globalContext, global);
    program_.setup = &globalChecker.routine();
    checkGlobalSize();

    const std::vector<uint32_t> order =
        sequenceOrder(global, routing_, outbusWriters(), context_, diagnostics_);
    const BusPlan plan(
        routing_, order,
        [this](uint32_t instrument, Widths widths) -> auto& { return probe(instrument, widths); }, program_,
        diagnostics_);
    addEntries(order);
    for (uint32_t instrument = 0; instrument < order.size(); ++instrument)
      checkInstrument(instrument, plan, globalChecker);
    assignPresets();
    keepRoutines(globalContext);
    checkUncalledOpcodes();
  }

 private:
  void declareDefinitions() {
    Scope<bool> all;
    for (const syntax::Definition& definition : written_.definitions) {
      const syntax::Name& name = definition.name;
      checkNameIsFree(name, definition.isInstrument ? "an instrument" : "an opcode", true, diagnostics_);
      if (!all.declare(name, true, diagnostics_)) continue;
      if (!definition.isInstrument) {
        context_.opcodes.declare(name, &definition, diagnostics_);
      } else if (context_.instruments.size() < kMaxInstruments) {
        context_.instrumentNames.declare(name, context_.instruments.size(), diagnostics_);
        context_.instruments.push_back({&definition});
      } else {
        throw syntax::LimitPassed(
            name.range, fmt::format("the orchestra passes the limit of {} instruments", kMaxInstruments));
      }
    }
  }

  void checkGlobalSize() const {
    uint64_t values = 0;
    for (const Variable& global : program_.globals) {
      values += global.width;
      if (values > kMaxGlobalValues)
        throw syntax::LimitPassed(
            global.range, fmt::format("the global variables pass the limit of {} values", kMaxGlobalValues));
    }
  }

  const std::vector<OutputUse>& probe(uint32_t instrument, Widths widths) {
    const auto [known, isNew] = probes_.try_emplace({instrument, widths});
    if (isNew) {
      Diagnostics unheard = Diagnostics::silent(diagnostics_.sources());
      InstanceContext instance{context_, unheard, widths.input, widths.output};
      RoutineChecker::check(instance, *context_.instruments[instrument].definition, Rate::Audio);
      known->second = std::move(instance.outputs);
    }
    return known->second;
  }

  std::vector<std::set<uint32_t>> outbusWriters() {
    std::vector<std::set<uint32_t>> writers(program_.buses.size());
    for (uint32_t instrument = 0; instrument < context_.instruments.size(); ++instrument) {
      for (const OutputUse& use : probe(instrument, {})) {
        if (use.bus) writers[*use.bus].insert(instrument);
      }
    }
    return writers;
  }

  void addEntries(std::span<const uint32_t> order) {
    for (uint32_t rank = 0; rank < order.size(); ++rank) {
      for (const uint32_t send : routing_.sendsOf[order[rank]])
        program_.instruments.push_back(
            {.rank = rank, .isSend = true, .takesOutputBus = routing_.sends[send].takesOutputBus});
      context_.instruments[order[rank]].entry = program_.instruments.size();
      program_.instruments.push_back({.rank = rank});
    }
  }

  void checkInstrument(uint32_t instrument, const BusPlan& plan, RoutineChecker& globalChecker) {
    const InstrumentSymbol& symbol = context_.instruments[instrument];
    const syntax::Definition& definition = *symbol.definition;
    const std::vector<uint32_t>& sends = routing_.sendsOf[instrument];
    for (size_t kind = 0; kind <= sends.size(); ++kind) {
      const std::optional<uint32_t> send = kind < sends.size() ? std::optional(sends[kind]) : std::nullopt;
      Instrument& entry = program_.instruments[symbol.entry - sends.size() + kind];
      const Widths widths = plan.widthsOf(instrument, send);
      InstanceContext instance{context_,
                               diagnostics_,
                               widths.input,
                               widths.output,
                               !definition.presets.empty() || definition.draftChannel,
                               entry.takesOutputBus};
      entry.routine = &RoutineChecker::check(instance, definition, Rate::Audio);
      plan.connect(instrument, send, instance.outputs, entry);
      keepRoutines(instance);
      if (send) {
        entry.sendArguments = globalChecker.checkScalars(routing_.sends[*send].written->arguments, Rate::Init,
                                                         "a pfield of a send");
      }
    }
  }

  /// A preset belongs to the last instrument that names it (5.8.6.4).
  void assignPresets() {
    std::map<uint64_t, uint32_t> owners;
    for (const InstrumentSymbol& symbol : context_.instruments) {
      for (const syntax::Integer& preset : symbol.definition->presets) owners[preset.value] = symbol.entry;
      if (const std::optional<syntax::Integer>& channel = symbol.definition->draftChannel)
        program_.instruments[symbol.entry].draftChannel = std::min<uint64_t>(channel->value, UINT32_MAX);
    }
    for (const auto& [preset, entry] : owners)
      program_.instruments[entry].presets.push_back(std::min<uint64_t>(preset, UINT32_MAX));
  }

  /// A polymorphic one has an error only if it has one at every rate.
  void checkUncalledOpcodes() {
    for (const syntax::Definition& opcode : written_.definitions) {
      if (opcode.isInstrument || context_.calledOpcodes.contains(&opcode)) continue;
      InstanceContext instance{context_, diagnostics_};
      instance.callsInProgress.insert(&opcode);
      RoutineChecker::check(instance, opcode, opcode.rate ? *opcode.rate : slowestFaultlessRate(opcode));
    }
  }

  Rate slowestFaultlessRate(const syntax::Definition& opcode) {
    const Rate slowest = fastestParameter(opcode).value_or(Rate::Control);
    for (const Rate rate : {Rate::Init, Rate::Control, Rate::Audio}) {
      if (rate < slowest) continue;
      Diagnostics unheard = Diagnostics::silent(diagnostics_.sources());
      InstanceContext instance{context_, unheard};

      RoutineChecker::check(instance, opcode, rate);
      if (unheard.errorsReported() == 0) return rate;
    }
    return slowest;
  }

  void keepRoutines(InstanceContext& instance) {
    std::ranges::move(instance.routines, std::back_inserter(program_.routines));
  }

  const syntax::Orchestra& written_;
  Program& program_;
  Diagnostics& diagnostics_;
  OrchestraContext context_;
  Routing routing_;
  std::map<std::pair<uint32_t, Widths>, std::vector<OutputUse>> probes_;
};

}  // namespace

std::unique_ptr<Program> check(const syntax::Orchestra& orchestra, const CheckOptions& options,
                               Diagnostics& diagnostics) {
  const size_t errorsBefore = diagnostics.errorsReported();
  auto program = std::make_unique<Program>();
  OrchestraChecker(orchestra, options, *program, diagnostics).run();
  return diagnostics.errorsReported() == errorsBefore ? std::move(program) : nullptr;
}

}  // namespace saol::sema
