#include "scheduler/reports/report_log.h"

#include <algorithm>
#include <utility>

namespace saol::scheduler {

RunTimeDiagnostic makeDiagnostic(Severity severity, std::string text, SourcePlace place) {
  return {severity, [report = RunTimeReport{severity, std::move(place), std::move(text)}] { return report; }};
}

void ReportLog::raise(RunTimeDiagnostic& diagnostic, double seconds) {
  if (std::exchange(diagnostic.raised, true)) return;
  diagnostic.seconds = seconds;
  diagnostic.order = count_++;
  errorCount_ += diagnostic.severity == Severity::Error;
  raised_.push(diagnostic, diagnostic);
}

std::vector<RunTimeReport> ReportLog::take() {
  std::vector<const RunTimeDiagnostic*> diagnostics;
  raised_.popAll([&](const RunTimeDiagnostic& diagnostic) { diagnostics.push_back(&diagnostic); });
  std::ranges::sort(diagnostics, {}, &RunTimeDiagnostic::order);

  std::vector<RunTimeReport> reports;
  for (const RunTimeDiagnostic* diagnostic : diagnostics) {
    RunTimeReport& report = reports.emplace_back(diagnostic->describe());
    report.severity = diagnostic->severity;
    report.seconds = diagnostic->seconds;
  }
  return reports;
}

}  // namespace saol::scheduler
