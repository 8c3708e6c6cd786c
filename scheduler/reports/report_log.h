#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "scheduler/reports/run_time_report.h"
#include "support/intrusive.h"

namespace saol::scheduler {

/// Something that can go wrong while playing. It is made beforehand, so that raising it needs no memory.
struct Incident {
  Severity severity = Severity::Error;
  /// Gives the place and the text, on the host's thread.
  std::function<RunTimeReport()> describe;

  bool raised = false;
  double seconds = 0;
  uint64_t order = 0;
  HeapLinks<Incident> heap;
};

/// An incident whose text is fixed.
Incident makeIncident(Severity severity, std::string text, SourcePlace place = {});

/// Takes incidents from the audio thread to the host, each only the first time.
class ReportLog {
 public:
  // For the audio thread. An incident must outlive the log's last `take`.
  void raise(Incident& incident, double seconds);
  uint64_t errorCount() const { return errorCount_; }

  /// In the order in which they happened.
  std::vector<RunTimeReport> take();

 private:
  HandOver<Incident> raised_;
  uint64_t count_ = 0;
  uint64_t errorCount_ = 0;
};

}  // namespace saol::scheduler
