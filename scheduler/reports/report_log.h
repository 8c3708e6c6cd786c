#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "scheduler/reports/run_time_report.h"
#include "support/intrusive.h"

namespace saol::scheduler {

/// A run-time error or warning. It is made before the performance starts, so that raising it needs no memory.
struct RunTimeDiagnostic {
  Severity severity = Severity::Error;
  /// Gives the place and the text, on the host's thread.
  std::function<RunTimeReport()> describe;

  bool raised = false;
  double seconds = 0;
  uint64_t order = 0;
  HeapLinks<RunTimeDiagnostic> heap;
};

/// A diagnostic whose text is fixed.
RunTimeDiagnostic makeDiagnostic(Severity severity, std::string text, SourcePlace place = {});

/// Takes diagnostics from the audio thread to the host, each only the first time.
class ReportLog {
 public:
  // For the audio thread. A diagnostic must outlive the log's last `take`.
  void raise(RunTimeDiagnostic& diagnostic, double seconds);
  uint64_t errorCount() const { return errorCount_; }

  /// In the order in which they happened.
  std::vector<RunTimeReport> take();

 private:
  LockFreeStack<RunTimeDiagnostic> raised_;
  uint64_t count_ = 0;
  uint64_t errorCount_ = 0;
};

}  // namespace saol::scheduler
