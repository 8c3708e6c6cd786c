#include "scheduler/reports/report_log.h"

#include <algorithm>
#include <utility>

namespace saol::scheduler {

Incident makeIncident(Severity severity, std::string text, SourcePlace place) {
  return {severity, [report = RunTimeReport{severity, std::move(place), std::move(text)}] { return report; }};
}

void ReportLog::raise(Incident& incident, double seconds) {
  if (std::exchange(incident.raised, true)) return;
  incident.seconds = seconds;
  incident.order = count_++;
  errorCount_ += incident.severity == Severity::Error;
  raised_.give(incident, incident);
}

std::vector<RunTimeReport> ReportLog::take() {
  std::vector<const Incident*> incidents;
  raised_.take([&](const Incident& incident) { incidents.push_back(&incident); });
  std::ranges::sort(incidents, {}, &Incident::order);

  std::vector<RunTimeReport> reports;
  for (const Incident* incident : incidents) {
    RunTimeReport& report = reports.emplace_back(incident->describe());
    report.severity = incident->severity;
    report.seconds = incident->seconds;
  }
  return reports;
}

}  // namespace saol::scheduler
