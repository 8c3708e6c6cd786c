#include "tools/profiler/analysis.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <numeric>
#include <set>

#include "compiler/ir/scope_names.h"
#include "support/stable_sort.h"

namespace saol::profile {
namespace {

constexpr size_t kMaxColumns = 240;
/// With fewer, a column's division among the parts would be mostly chance.
constexpr size_t kMinSamplesPerColumn = 40;
constexpr size_t kMinColumns = 20;
constexpr std::string_view kBankScope = "sasbf";

using Frame = codegen::CodeMap::Frame;
using LineKey = std::pair<std::string, uint32_t>;

LineKey lineOf(const SourcePlace& place) { return {place.file, place.line}; }

std::string plainPath(const std::string& path) { return std::filesystem::path(path).lexically_normal(); }

auto keyOf(const std::string& name, const SourcePlace& place) {
  return std::tuple(place.file, place.line, place.column, name);
}

CallTree& branchOf(CallTree& tree, const std::string& name, const SourcePlace& place) {
  const auto found = std::ranges::find_if(tree.children, [&](const CallTree& child) {
    return keyOf(child.name, child.place) == keyOf(name, place);
  });
  return found != tree.children.end() ? *found : tree.children.emplace_back(CallTree{name, place});
}

void sortBranches(CallTree& tree) {
  stableSort(tree.children, [](const CallTree& child) { return -child.share; });
  for (CallTree& child : tree.children) sortBranches(child);
}

class Analysis {
 public:
  Analysis(const Subject& subject, const Recording& recording, const NoteStatistics& noteStatistics)
      : subject_(subject), recording_(recording), noteStatistics_(noteStatistics) {
    for (FileId file = 1; file <= subject.sources.fileCount(); ++file)
      fileNames_.emplace(plainPath(subject.sources.name(file)), subject.sources.name(file));
  }

  Profile run() && {
    profile_.sampleRate = recording_.sampleRate;
    profile_.seconds = secondsOf(recording_.frames);
    profile_.runs = recording_.runs;
    profile_.samples = recording_.samples.size();
    profile_.periodFrames = recording_.periodFrames;
    profile_.peakBytes = noteStatistics_.peakBytes();

    listParts();
    attributeSamples();
    measureLoad();
    chartLoad();
    gatherRemarks();
    gatherSources();
    rank();
    return std::move(profile_);
  }

 private:
  using Location = std::pair<uintptr_t, bool>;

  static Location locationOf(const Sample& sample) { return {sample.address, sample.inRuntime}; }

  double secondsOf(uint64_t frames) const { return static_cast<double>(frames) / recording_.sampleRate; }

  std::span<const InstrumentDescriptor> instruments() const {
    return subject_.module ? std::span(subject_.module->instruments)
                           : std::span<const InstrumentDescriptor>();
  }

  /// The instruments come first, so that their numbers are also those of their parts.
  void listParts() {
    std::map<std::string, uint32_t> copies;
    std::map<std::string, uint32_t> sends;
    for (const InstrumentDescriptor& instrument : instruments())
      copies[instrument.name] += instrument.compiled;
    for (const InstrumentDescriptor& instrument : instruments()) {
      const auto index = static_cast<uint32_t>(profile_.parts.size());
      const NoteStatistics::Totals totals = noteStatistics_.totalsOf(index);
      const auto lanesRun = static_cast<double>(totals.groupCycles * instrument.layout.lanes);
      const bool isOneOfSeveral = instrument.send && copies[instrument.name] > 1;
      profile_.parts.push_back({
          .kind = instrument.send ? Part::Kind::Effect : Part::Kind::Instrument,
          .name = instrument.name + (isOneOfSeveral ? fmt::format(".send{}", ++sends[instrument.name]) : ""),
          .place = instrument.place,
          .noteLanes = instrument.layout.lanes,
          .frameLanes = subject_.code ? subject_.report.instruments[index].frameLanes : 0,
          .iterationLanes = subject_.code ? subject_.report.instruments[index].iterationLanes : 1,
          .laneFill = lanesRun > 0 ? static_cast<double>(totals.noteCycles) / lanesRun : 0,
          .peakNotes = totals.peakNotes,
          .peakBytes = totals.peakBytes,
      });
    }
    profile_.parts.push_back({.kind = Part::Kind::TableBuilding, .name = "table building"});
    profile_.parts.push_back({.kind = Part::Kind::BankVoices, .name = "bank voices"});
    profile_.parts.push_back({.kind = Part::Kind::Scheduler, .name = "scheduler"});
  }

  size_t partOfKind(Part::Kind kind) const {
    return std::ranges::find(profile_.parts, kind, &Part::kind) - profile_.parts.begin();
  }

  void attributeSamples() {
    std::map<Location, uint64_t> counts;
    for (const Sample& sample : recording_.samples) ++counts[locationOf(sample)];
    profile_.callTree = {.name = "all"};
    for (const auto& [location, count] : counts)
      partAt_[location] =
          attribute(location, static_cast<double>(count) / static_cast<double>(profile_.samples));
  }

  /// Gives the part.
  size_t attribute(Location location, double share) {
    const auto [address, inRuntime] = location;
    const PassMap::Pass* pass = subject_.passes.find(address);
    const std::vector<Frame> frames = pass ? framesAt(address, *pass) : std::vector<Frame>();

    size_t index = pass ? pass->instrument
                        : partOfKind(subject_.module ? Part::Kind::Scheduler : Part::Kind::BankVoices);
    if (inRuntime && frames.size() > 1) {
      if (frames.back().name == kTableBuildingScope) index = partOfKind(Part::Kind::TableBuilding);
      if (frames.back().name == kBankScope) index = partOfKind(Part::Kind::BankVoices);
    }
    Part& part = profile_.parts[index];
    part.share += share;
    if (pass) part.passShares[static_cast<size_t>(pass->rate)] += share;

    addToTree(part, frames, share);
    if (subject_.code) addToSource(frames, share);
    return index;
  }

  std::vector<Frame> framesAt(uintptr_t address, const PassMap::Pass& pass) const {
    const Part& instrument = profile_.parts[pass.instrument];
    std::vector<Frame> frames = subject_.code ? subject_.code->framesAt(address) : std::vector<Frame>(1);
    frames.front().name = fmt::format("{}.{}", instrument.name, letterOf(pass.rate));
    for (size_t depth = 0; depth < frames.size(); ++depth) {
      SourcePlace& place = frames[depth].place;
      if (const auto name = fileNames_.find(plainPath(place.file)); name != fileNames_.end())
        place.file = name->second;
      // Code that the optimiser has made of several lines counts for the call, or the instrument, around
      // them.
      if (place.line == 0) place = depth == 0 ? instrument.place : frames[depth - 1].place;
    }
    return frames;
  }

  void addToTree(const Part& part, std::span<const Frame> frames, double share) {
    profile_.callTree.share += share;
    CallTree* tree = &branchOf(profile_.callTree, part.name, part.place);
    tree->share += share;
    const SourcePlace* call = &part.place;
    for (const Frame& frame : frames) {
      tree = &branchOf(*tree, frame.name, *call);
      tree->share += share;
      call = &frame.place;
    }
  }

  void addToSource(std::span<const Frame> frames, double share) {
    std::set<LineKey> lines;
    for (size_t depth = 0; depth < frames.size(); ++depth) {
      const SourcePlace& place = frames[depth].place;
      Line& line = lines_.try_emplace(lineOf(place), Line{{place.file, place.line}}).first->second;
      if (lines.insert(lineOf(place)).second) line.total += share;
      if (depth + 1 == frames.size()) {
        line.self += share;
        return;
      }
      const std::string& opcode = frames[depth + 1].name;
      CallSite& site = callSites_.try_emplace(keyOf(opcode, place), CallSite{opcode, place}).first->second;
      site.total += share;
      if (depth + 2 == frames.size()) site.self += share;
    }
  }

  /// The last period may be cut short, but its events and k-passes had a whole one's time.
  double loadOf(double periodSeconds) const { return periodSeconds / secondsOf(recording_.periodFrames); }

  void measureLoad() {
    const std::deque<float>& periods = recording_.periodSeconds;
    if (periods.empty()) return;
    profile_.load = std::reduce(periods.begin(), periods.end(), 0.0) / profile_.seconds;
    profile_.latePeriods = std::ranges::count_if(periods, [&](float seconds) { return loadOf(seconds) > 1; });
    profile_.peakNotes = std::ranges::max(recording_.periodNotes);

    const uint64_t worst = std::ranges::max_element(periods) - periods.begin();
    profile_.worst = {secondsOf(worst * recording_.periodFrames), loadOf(periods[worst]), soundingIn(worst)};
    if (!subject_.module) profile_.parts[partOfKind(Part::Kind::BankVoices)].peakNotes = profile_.peakNotes;
  }

  std::vector<WorstPeriod::Sounding> soundingIn(uint64_t period) const {
    std::vector<WorstPeriod::Sounding> sounding;
    if (subject_.module) {
      const uint64_t cycles = recording_.periodFrames / subject_.module->controlPeriod();
      for (uint32_t index = 0; index < instruments().size(); ++index) {
        sounding.push_back({profile_.parts[index].name,
                            noteStatistics_.notesOf(index, period * cycles, (period + 1) * cycles)});
      }
    } else {
      sounding.push_back(
          {profile_.parts[partOfKind(Part::Kind::BankVoices)].name, recording_.periodNotes[period]});
    }
    std::erase_if(sounding, [](const WorstPeriod::Sounding& each) { return each.notes == 0; });
    stableSort(sounding, [](const WorstPeriod::Sounding& each) { return -int64_t{each.notes}; });
    return sounding;
  }

  /// The clock gives a column its height, and the samples divide that among the parts.
  void chartLoad() {
    const std::deque<float>& periods = recording_.periodSeconds;
    if (periods.empty()) return;
    const size_t most = std::clamp<size_t>(profile_.samples / kMinSamplesPerColumn, kMinColumns, kMaxColumns);
    const size_t width = (periods.size() + most - 1) / most;
    const size_t columns = (periods.size() + width - 1) / width;
    profile_.columnSeconds = secondsOf(width * recording_.periodFrames);

    for (Part& part : profile_.parts) part.loads.resize(columns);
    std::vector<double> samples(columns);
    for (const Sample& sample : recording_.samples) {
      // Finding that the performance has ended takes a moment too, after the last period.
      const size_t column = std::min<size_t>(sample.period / width, columns - 1);
      ++profile_.parts[partAt_.at(locationOf(sample))].loads[column];
      ++samples[column];
    }
    for (size_t column = 0; column < columns; ++column) {
      const auto first = periods.begin() + static_cast<ptrdiff_t>(column * width);
      const auto end = first + std::min(static_cast<ptrdiff_t>(width), periods.end() - first);
      const double load = loadOf(std::reduce(first, end, 0.0) / static_cast<double>(end - first));
      profile_.peakLoads.push_back(loadOf(*std::max_element(first, end)));
      for (Part& part : profile_.parts)
        part.loads[column] = load * (samples[column] > 0 ? part.loads[column] / samples[column] : part.share);
    }
  }

  /// Only of the instruments that played.
  void gatherRemarks() {
    if (!subject_.code) return;
    std::set<std::pair<LineKey, std::string>> seen;
    for (size_t index = 0; index < instruments().size(); ++index) {
      const Part& part = profile_.parts[index];
      if (!part.hasPlayed()) continue;
      for (const auto& [place, text] : subject_.report.instruments[index].remarks) {
        if (!seen.emplace(lineOf(place), text).second) continue;
        const auto line = lines_.find(lineOf(place));
        const double share = keyOf("", place) == keyOf("", part.place) ? part.share
                             : line != lines_.end()                    ? line->second.total
                                                                       : 0;
        profile_.remarks.push_back({place, text, part.name, share});
      }
    }
  }

  /// The files that hold an instrument, a remark or a line that ran.
  void gatherSources() {
    if (!subject_.code) return;
    std::set<std::string> names;
    for (const Part& part : profile_.parts) names.insert(part.place.file);
    for (const Remark& remark : profile_.remarks) names.insert(remark.place.file);
    for (const auto& [key, line] : lines_) names.insert(line.place.file);
    const SourceManager& sources = subject_.sources;
    for (FileId file = 1; file <= sources.fileCount(); ++file) {
      if (names.erase(sources.name(file)) > 0)
        profile_.sources.push_back({sources.name(file), std::string(sources.text(file))});
    }
  }

  void rank() {
    std::erase_if(profile_.parts, [](const Part& part) { return !part.hasPlayed(); });
    for (auto& [key, line] : lines_) profile_.lines.push_back(std::move(line));
    for (auto& [key, site] : callSites_) profile_.callSites.push_back(std::move(site));
    stableSort(profile_.parts, [](const Part& part) { return -part.share; });
    stableSort(profile_.lines, [](const Line& line) { return -line.self; });
    // A caller that has no time of its own ties with its callee, and comes first.
    stableSort(profile_.callSites, [](const CallSite& site) { return std::pair(-site.total, site.self); });
    stableSort(profile_.remarks, [](const Remark& remark) { return -remark.share; });
    sortBranches(profile_.callTree);
  }

  const Subject& subject_;
  const Recording& recording_;
  const NoteStatistics& noteStatistics_;
  Profile profile_;
  /// By normalised path, since a line table may spell a file's name differently.
  std::map<std::string, std::string> fileNames_;
  std::map<Location, size_t> partAt_;
  std::map<LineKey, Line> lines_;
  std::map<decltype(keyOf({}, {})), CallSite> callSites_;
};

}  // namespace

Profile analyse(const Subject& subject, const Recording& recording, const NoteStatistics& noteStatistics) {
  return Analysis(subject, recording, noteStatistics).run();
}

}  // namespace saol::profile
