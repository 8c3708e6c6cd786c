#include "compiler/lowering/lower.h"

#include <algorithm>

#include "compiler/lowering/unit_lowering.h"

namespace saol::ir {
namespace {

/// Equal blocks, as far as whole vectors of frames allow.
uint32_t blockFramesFor(uint32_t period) {
  if (period <= kBlockFrames) return period;
  const uint32_t blocks = (period + kBlockFrames - 1) / kBlockFrames;
  const uint32_t frames = (period + blocks - 1) / blocks;
  return (frames + kMaxLanes - 1) / kMaxLanes * kMaxLanes;
}

InstrumentDescriptor describe(const sema::Instrument& instrument, const SourceManager& sources,
                              uint32_t& globalCells) {
  const sema::Routine& routine = *instrument.routine;
  InstrumentDescriptor descriptor{.name = routine.name,
                                  .place = sources.place(routine.range),
                                  .rank = instrument.rank,
                                  .presets = instrument.presets,
                                  .draftChannel = instrument.draftChannel,
                                  .compiled = false};
  for (const sema::Parameter& pfield : routine.parameters)
    descriptor.pfields.push_back({routine.variables[pfield.index].name});
  if (instrument.isSend) {
    descriptor.send = {globalCells, instrument.takesOutputBus};
    globalCells += instrument.sendArguments.size();
  }
  return descriptor;
}

ModuleDescriptor describe(const sema::Program& program, const SourceManager& sources) {
  ModuleDescriptor module{.sampleRate = program.sampleRate,
                          .controlRate = program.controlRate,
                          .inputChannels = program.inputChannels,
                          .outputChannels = program.outputChannels,
                          .blockFrames = blockFramesFor(program.sampleRate / program.controlRate),
                          .busChannels = program.busChannels,
                          .inputBus = program.inputBus,
                          .finalBus = program.finalBus,
                          .samples = program.samples};
  for (const sema::Variable& global : program.globals) {
    module.globals.push_back({global.name, module.globalCells, global.width});
    module.globalCells += global.width;
  }
  for (const sema::GlobalTable& table : program.tables) module.tables.push_back({table.name});
  for (const sema::Instrument& instrument : program.instruments) {
    module.instruments.push_back(describe(instrument, sources, module.globalCells));
  }
  module.setup.name = "global";
  module.setup.place = sources.place(program.setup->range);
  return module;
}

}  // namespace

Orchestra lower(const sema::Program& program, const SourceManager& sources,
                library::Environment::Settings settings,
                const std::function<bool(const std::string&)>& isPlayed) {
  Orchestra orchestra{describe(program, sources), std::vector<Unit>(program.instruments.size() + 1)};
  OrchestraContext context{program, sources, settings, orchestra.descriptor};
  UnitLowering(context, orchestra.units.back()).lowerSetup();

  std::vector<uint32_t> pending;
  for (uint32_t index = program.instruments.size(); index-- > 0;) {
    const sema::Instrument& instrument = program.instruments[index];
    const std::string& name = instrument.routine->name;
    if (instrument.isSend || name == "startup" || isPlayed(name)) pending.push_back(index);
  }
  while (!pending.empty()) {
    const uint32_t index = pending.back();
    pending.pop_back();
    if (std::exchange(orchestra.descriptor.instruments[index].compiled, true)) continue;
    UnitLowering(context, orchestra.units[index]).lowerInstrument(program.instruments[index]);
    context.instructionsSoFar += orchestra.units[index].instructions.size();
    for (const uint32_t started : std::exchange(context.started, {})) {
      orchestra.units[started].isStartedByNotes = true;
      pending.push_back(started);
    }
  }
  return orchestra;
}

}  // namespace saol::ir
