#pragma once

#include "compiler/compiler.h"
#include "tools/profiler/note_statistics.h"
#include "tools/profiler/pass_map.h"
#include "tools/profiler/profile.h"
#include "tools/profiler/recorder.h"

namespace saol::profile {

/// The code that was recorded.
struct Subject {
  const ModuleDescriptor* module = nullptr;  ///< Null for General MIDI.
  const codegen::CodeMap* code = nullptr;    ///< Null for a compiled orchestra too.
  const CompileReport& report;
  const PassMap& passes;
  const SourceManager& sources;
};

/// All of a profile but its title and its start-up.
Profile analyse(const Subject& subject, const Recording& recording, const NoteStatistics& noteStatistics);

}  // namespace saol::profile
