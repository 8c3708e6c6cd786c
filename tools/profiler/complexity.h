#pragma once

#include "tools/profiler/note_statistics.h"
#include "tools/profiler/profile.h"
#include "tools/profiler/recorder.h"

namespace saol::profile {

/// Plays a performance to its end. Its code adds to `counts` (CompileOptions::counts), and `noteStatistics`
/// observes it. What the orchestra did on starting falls in the first second.
Complexity measureComplexity(Performance& performance, OperationCounts& counts,
                             const NoteStatistics& noteStatistics, const BlockCallback& beforeBlock);

}  // namespace saol::profile
