#include <cmath>
#include <nlohmann/json.hpp>

#include "tools/profiler/reports.h"

namespace saol::profile {
namespace {

using Json = nlohmann::ordered_json;

/// Later releases may add members under the same number.
constexpr int kFormatVersion = 1;

/// Nothing is measured more finely, and the digits would triple the size.
double rounded(double value) {
  if (value <= 0) return 0;
  const double scale = std::pow(10, std::max(4 - std::floor(std::log10(value)), 0.0));
  return std::round(value * scale) / scale;
}

template <class Item, class Convert>
Json arrayOf(const std::vector<Item>& items, Convert convert) {
  Json array = Json::array();
  for (const Item& item : items) array.push_back(convert(item));
  return array;
}

Json placed(Json object, const SourcePlace& place) {
  if (place.line == 0) return object;
  object["file"] = place.file;
  object["line"] = place.line;
  if (place.column != 0) object["column"] = place.column;
  return object;
}

const char* nameOf(Part::Kind kind) {
  switch (kind) {
    case Part::Kind::Instrument: return "instrument";
    case Part::Kind::Effect: return "effect";
    case Part::Kind::TableBuilding: return "tables";
    case Part::Kind::BankVoices: return "voices";
    case Part::Kind::Scheduler: return "scheduler";
  }
  return "";
}

Json ofPart(const Part& part) {
  const auto [init, control, audio] = part.passShares;
  Json json = placed({{"name", part.name}, {"kind", nameOf(part.kind)}}, part.place);
  json["share"] = rounded(part.share);
  if (part.isCode()) {
    json["passes"] = {{"i", rounded(init)}, {"k", rounded(control)}, {"a", rounded(audio)}};
    json["noteLanes"] = part.noteLanes;
    json["laneFill"] = rounded(part.laneFill);
    if (part.frameLanes != 0) json["frameLanes"] = part.frameLanes;
    if (part.frameLanes != 0) json["turnLanes"] = part.iterationLanes;
    json["peakNotes"] = part.peakNotes;
    json["peakBytes"] = part.peakBytes;
  }
  json["loads"] = arrayOf(part.loads, rounded);
  return json;
}

Json ofCallSite(const CallSite& site) {
  return placed({{"opcode", site.opcode}, {"self", rounded(site.self)}, {"total", rounded(site.total)}},
                site.place);
}

Json ofLine(const Line& line) {
  return placed({{"self", rounded(line.self)}, {"total", rounded(line.total)}}, line.place);
}

Json ofTree(const CallTree& tree) {
  Json json = placed({{"name", tree.name}, {"share", rounded(tree.share)}}, tree.place);
  json["children"] = arrayOf(tree.children, ofTree);
  return json;
}

Json ofRemark(const Remark& remark) {
  return placed({{"text", remark.text}, {"part", remark.part}, {"share", rounded(remark.share)}},
                remark.place);
}

Json ofWorst(const WorstPeriod& worst) {
  const auto ofSounding = [](const WorstPeriod::Sounding& each) {
    return Json{{"part", each.part}, {"notes", each.notes}};
  };
  return {{"seconds", worst.seconds},
          {"load", rounded(worst.load)},
          {"sounding", arrayOf(worst.sounding, ofSounding)}};
}

Json ofStage(const StartUpStage& stage) {
  return {{"stage", stage.name}, {"seconds", rounded(stage.seconds)}};
}

Json ofSource(const SourceFile& source) { return {{"file", source.name}, {"text", source.text}}; }

/// A file's name need not be UTF-8.
std::string written(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace

std::string asJson(const Profile& profile) {
  return written({
      {"version", kFormatVersion},
      {"title", profile.title},
      {"seconds", profile.seconds},
      {"sampleRate", profile.sampleRate},
      {"runs", profile.runs},
      {"samples", profile.samples},
      {"load", rounded(profile.load)},
      {"periodFrames", profile.periodFrames},
      {"latePeriods", profile.latePeriods},
      {"worstPeriod", ofWorst(profile.worst)},
      {"peakNotes", profile.peakNotes},
      {"peakBytes", profile.peakBytes},
      {"startUp", arrayOf(profile.startUp, ofStage)},
      {"columnSeconds", profile.columnSeconds},
      {"peakLoads", arrayOf(profile.peakLoads, rounded)},
      {"parts", arrayOf(profile.parts, ofPart)},
      {"callSites", arrayOf(profile.callSites, ofCallSite)},
      {"lines", arrayOf(profile.lines, ofLine)},
      {"callTree", ofTree(profile.callTree)},
      {"remarks", arrayOf(profile.remarks, ofRemark)},
      {"sources", arrayOf(profile.sources, ofSource)},
  });
}

std::string asJson(const Complexity& complexity) {
  Json counts = Json::object();
  for (size_t counter = 0; counter < kCounterNames.size(); ++counter) {
    counts[std::string(kCounterNames[counter])] = {{"peak", complexity.peak[counter]},
                                                   {"mean", complexity.mean[counter]},
                                                   {"total", complexity.total[counter]}};
  }
  return written({
      {"version", kFormatVersion},
      {"title", complexity.title},
      {"seconds", complexity.seconds},
      {"counts", counts},
      {"memory", {{"peak", complexity.peakBytes}, {"mean", complexity.meanBytes}}},
  });
}

}  // namespace saol::profile
