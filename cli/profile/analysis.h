#pragma once

#include "cli/profile/census.h"
#include "cli/profile/pass_map.h"
#include "cli/profile/profile.h"
#include "cli/profile/recorder.h"
#include "compiler/compiler.h"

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
Profile analyse(const Subject& subject, const Recording& recording, const Census& census);

}  // namespace saol::profile
