#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "runtime/abi/abi.h"
#include "runtime/abi/generator_kind.h"
#include "support/source.h"

namespace saol {

/// A named value: cells of Engine::globals, or of a note's 4-byte cells.
struct VariableDescriptor {
  std::string name;
  uint32_t cell = 0;
  uint32_t width = 1;
};

/// A generator call whose arguments are all constant, so it needs no code.
struct TableRecipe {
  Generator generator = Generator::Empty;
  std::vector<float> arguments;    ///< The size first. `sample` has no entry for its sound: size, then skip.
  std::optional<uint32_t> sample;  ///< Index in ModuleDescriptor::samples.
  uint32_t fault = 0;              ///< Where its errors are reported.
};

struct TableDescriptor {
  /// Empty for a constant local table that all notes share, which no score line can reach.
  std::string name;
  /// Without one, the table is made by the set-up pass or by a score line.
  std::optional<TableRecipe> recipe;
};

/// A sound that a `sample` table names.
struct SampleReference {
  std::string name;
  bool isFile = false;  ///< A file name, relative to `place.file`; otherwise a symbol of a bitstream.
  SourcePlace place;
};

/// A run-time error that can happen at one place.
struct FaultDescriptor {
  SourcePlace place;
  std::string text;
};

/// Where a `send` statement's instance comes from (5.8.5.5).
struct SendDescriptor {
  uint32_t firstParameter = 0;  ///< Its pfields are in Engine::globals from this cell, after the set-up pass.
  bool takesOutputBus = false;
};

/// The code for one instrument. Each `send` has code of its own, specialised to its buses.
struct InstrumentDescriptor {
  std::string name;
  SourcePlace place;
  /// Place in the sequence order. All code of one instrument has the same rank.
  uint32_t rank = 0;
  std::optional<SendDescriptor> send;  ///< Without one, this code serves the score, MIDI and `instr`.
  std::vector<uint32_t> presets;
  std::optional<uint32_t> draftChannel;  ///< The draft's `channel` tag, from 1.
  std::vector<VariableDescriptor> pfields;
  std::vector<VariableDescriptor> controls;  ///< What a labelled control line can set.
  GroupLayout layout;
  std::vector<uint32_t> mixChannels;    ///< The bus channels that the a-pass adds to.
  std::vector<uint32_t> inputChannels;  ///< The bus channels that the a-pass reads.

  /// False where the code was left out because nothing plays the instrument.
  bool compiled = true;
  /// The k-pass changes what other notes see: it is a NotePass, run oldest note first. Else a GroupPass.
  bool orderedControl = false;
  /// The a-pass calls the scheduler, allocates, or writes what other notes see: it stays on one thread.
  bool orderedAudio = false;
  /// The a-pass runs one frame per call, in turn with its neighbours in the sequence that also do.
  bool frameByFrame = false;
  /// A rough count of operations per frame of one group.
  uint32_t audioCost = 0;

  /// Names of the pass functions; empty where a pass has nothing to do.
  std::string initSymbol, controlSymbol, audioSymbol;
};

/// Everything but the code that is needed to play an orchestra.
struct ModuleDescriptor {
  uint32_t sampleRate = 0;
  uint32_t controlRate = 0;
  uint32_t inputChannels = 0;
  uint32_t outputChannels = 0;
  /// A control period is rendered in blocks of this many frames, and a shorter last one.
  uint32_t blockFrames = 0;

  uint32_t busChannels = 0;
  uint32_t inputBus = 0;  ///< First channel of input_bus.
  uint32_t finalBus = 0;  ///< First channel of what is heard, before clipping.

  uint32_t globalCells = 0;
  std::vector<VariableDescriptor> globals;
  std::vector<TableDescriptor> tables;
  std::vector<SampleReference> samples;
  std::vector<std::string> formats;  ///< Of `printf`, with escapes resolved and strings already put in.
  std::vector<FaultDescriptor> faults;
  bool usesBank = false;
  bool changesInputSpeed = false;

  /// In sequence order (5.8.5.6).
  std::vector<InstrumentDescriptor> instruments;
  /// An i-pass that runs once, after `startup` and the tables with recipes: it builds the other global
  /// tables and evaluates the pfields of the sends (5.7.3.3.5.3).
  InstrumentDescriptor setup;

  uint32_t controlPeriod() const { return sampleRate / controlRate; }
};

/// An orchestra that is ready to play, from the JIT, the cache or a shared object.
struct Module {
  ModuleDescriptor descriptor;
  /// The address of a pass function, by its name. Owns the code: it lives as long as this object.
  std::function<void*(const std::string& symbol)> find;
};

}  // namespace saol
