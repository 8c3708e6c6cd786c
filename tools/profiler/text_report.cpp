#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "tools/profiler/reports.h"

namespace saol::profile {
namespace {

constexpr size_t kMaxParts = 12;
constexpr size_t kMaxRows = 8;
constexpr size_t kMaxSounding = 6;
/// Anything that costs less is not worth the reader's time.
constexpr double kMinShare = 0.01;
constexpr size_t kMaxExcerptCharacters = 72;
constexpr size_t kChartWidth = 60;
/// Above this, little is left for the system and the sound driver.
constexpr double kComfortableLoad = 0.7;

bool startsCharacter(char byte) { return (byte & 0xC0) != 0x80; }

/// Control characters would be commands to the terminal.
std::string printable(std::string_view text) {
  std::string result;
  for (size_t at = 0; at < text.size(); ++at) {
    const auto byte = static_cast<uint8_t>(text[at]);
    const bool isUpperControl =
        byte == 0xC2 && at + 1 < text.size() && static_cast<uint8_t>(text[at + 1]) < 0xA0;
    result += byte < ' ' || byte == 0x7F || isUpperControl ? ' ' : text[at];
    at += isUpperControl;
  }
  return result;
}

/// Rows of cells, in columns that are as wide as they need to be.
class Table {
 public:
  /// `alignments` has '<' or '>' for each column.
  Table(std::string_view alignments, std::vector<std::string> headings)
      : alignments_(alignments), widths_(alignments.size()) {
    add(std::move(headings));
  }

  void add(std::vector<std::string> cells) {
    for (size_t column = 0; column < cells.size(); ++column) {
      cells[column] = printable(cells[column]);
      widths_[column] = std::max(widths_[column], characterCount(cells[column]));
    }
    rows_.push_back(std::move(cells));
  }

  /// After an empty line. Nothing where there are only the headings.
  std::string text() const {
    if (rows_.size() == 1) return {};
    std::string text = "\n";
    for (const std::vector<std::string>& row : rows_) {
      for (size_t column = 0; column < row.size(); ++column) {
        const std::string padding(widths_[column] - characterCount(row[column]), ' ');
        text += (alignments_[column] == '<' ? row[column] + padding : padding + row[column]) + "  ";
      }
      text.replace(text.find_last_not_of(' ') + 1, std::string::npos, "\n");
    }
    return text;
  }

 private:
  std::string_view alignments_;
  std::vector<size_t> widths_;
  std::vector<std::vector<std::string>> rows_;
};

template <class T>
std::span<const T> firstOf(const std::vector<T>& items, size_t most) {
  return std::span(items).first(std::min(items.size(), most));
}

std::string percent(double share) { return share > 0 ? fmt::format("{:.1f}%", 100 * share) : "-"; }

/// With at least two significant digits.
std::string figure(double value) {
  return fmt::format("{:.{}f}", value,
                     value > 0 ? std::clamp(1 - static_cast<int>(std::floor(std::log10(value))), 0, 4) : 0);
}

std::string milliseconds(double seconds) { return figure(1000 * seconds) + " ms"; }

std::string bytes(double count) {
  if (count < 1024) return fmt::format("{:.0f} B", count);
  return count < 1024 * 1024 ? figure(count / 1024) + " KiB" : figure(count / (1024 * 1024)) + " MiB";
}

std::string grouped(double count) {
  std::string digits = fmt::format("{:.0f}", count);
  for (size_t at = digits.size(); at > 3; at -= 3) digits.insert(at - 3, ",");
  return digits;
}

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string nameOf(const SourcePlace& place) {
  return fmt::format("{}:{}", place.file, place.line) +
         (place.column != 0 ? fmt::format(":{}", place.column) : "");
}

std::string excerpt(const Profile& profile, const SourcePlace& place) {
  const auto file = std::ranges::find(profile.sources, place.file, &SourceFile::name);
  if (file == profile.sources.end()) return {};
  std::string_view text = file->text;
  for (uint32_t line = 1; line < place.line; ++line) text.remove_prefix(text.find('\n') + 1);
  text = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  size_t characters = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    if (startsCharacter(text[at]) && ++characters > kMaxExcerptCharacters)
      return std::string(text.substr(0, at)) + "...";
  }
  return std::string(text);
}

std::string verdict(const Profile& profile) {
  if (profile.load > 1) return "no";
  if (profile.latePeriods > 0)
    return fmt::format(
        "only with a buffer, for {} too long",
        profile.latePeriods == 1 ? "1 period takes" : fmt::format("{} periods take", profile.latePeriods));
  return profile.worst.load > kComfortableLoad ? "yes, narrowly" : "yes";
}

std::string soundingIn(const WorstPeriod& worst) {
  std::string text;
  for (const auto& [part, notes] : firstOf(worst.sounding, kMaxSounding))
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", notes, part);
  if (worst.sounding.size() > kMaxSounding)
    text += fmt::format(" and {} more", worst.sounding.size() - kMaxSounding);
  return text.empty() ? "nothing" : text;
}

std::string chart(const Profile& profile) {
  constexpr auto kBars = std::to_array<std::string_view>({"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"});
  const size_t columns = profile.peakLoads.size();
  std::vector<double> loads(std::min(columns, kChartWidth));
  for (size_t column = 0; column < columns; ++column) {
    double load = 0;
    for (const Part& part : profile.parts) load += part.loads[column];
    double& bar = loads[column * loads.size() / columns];
    bar = std::max(bar, load);
  }
  const double top = loads.empty() ? 0 : std::ranges::max(loads);
  if (top == 0) return "-";
  std::string text;
  for (const double load : loads) text += kBars[std::lround(load / top * (kBars.size() - 1))];
  return fmt::format("{} up to {}%", text, figure(100 * top));
}

std::string startUp(const Profile& profile) {
  double total = 0;
  std::string stages;
  for (const auto& [name, seconds] : profile.startUp) {
    total += seconds;
    stages += fmt::format("{}{} {}", stages.empty() ? "" : ", ", name, figure(1000 * seconds));
  }
  return fmt::format("{}: {}", milliseconds(total), stages);
}

std::string overview(const Profile& profile) {
  const double period = static_cast<double>(profile.periodFrames) / profile.sampleRate;
  Table table("<<", {"Real time", verdict(profile)});
  table.add({"Mean load",
             fmt::format("{}% of one core{}", figure(100 * profile.load),
                         profile.load > 0 ? fmt::format(", {}x real time", figure(1 / profile.load)) : "")});
  table.add({"Over time", chart(profile)});
  table.add(
      {"Worst period", fmt::format("{}% of its {} at {:.3f} s, with {}", figure(100 * profile.worst.load),
                                   milliseconds(period), profile.worst.seconds, soundingIn(profile.worst))});
  table.add(
      {"At most", counted(profile.peakNotes, "note") +
                      (profile.peakBytes > 0 ? ", " + bytes(static_cast<double>(profile.peakBytes)) : "")});
  table.add({"Start-up", startUp(profile)});
  return table.text();
}

std::string lanesOf(const Part& part) {
  if (part.noteLanes > 1) return fmt::format("{} notes, {:.0f}% full", part.noteLanes, 100 * part.laneFill);
  if (part.frameLanes > 1) return fmt::format("{} frames", part.frameLanes);
  if (part.iterationLanes > 1) return fmt::format("{} iterations of a loop", part.iterationLanes);
  return part.frameLanes == 1 ? "none" : "";
}

std::string parts(const Profile& profile) {
  Table table("<>>>>>><", {"Instrument", "Time", "i-pass", "k-pass", "a-pass", "Notes", "Memory", "Lanes"});
  double rest = 0;
  for (const Part& part : profile.parts) rest += part.share;
  for (const Part& part : firstOf(profile.parts, kMaxParts)) {
    rest -= part.share;
    if (!part.isCode()) {
      table.add({fmt::format("({})", part.name), percent(part.share)});
      continue;
    }
    const auto [init, control, audio] = part.passShares;
    table.add({part.name, percent(part.share), percent(init), percent(control), percent(audio),
               std::to_string(part.peakNotes), bytes(static_cast<double>(part.peakBytes)), lanesOf(part)});
  }
  if (profile.parts.size() > kMaxParts)
    table.add({fmt::format("({} more)", profile.parts.size() - kMaxParts), percent(rest)});
  return table.text();
}

std::string callSites(const Profile& profile) {
  Table table("<>><", {"Opcode", "Total", "Self", "Called at"});
  for (const CallSite& site : firstOf(profile.callSites, kMaxRows)) {
    if (site.total >= kMinShare)
      table.add({site.opcode, percent(site.total), percent(site.self), nameOf(site.place)});
  }
  return table.text();
}

std::string lines(const Profile& profile) {
  Table table("<><", {"Line", "Time", "Source"});
  for (const Line& line : firstOf(profile.lines, kMaxRows)) {
    if (line.self >= kMinShare)
      table.add({nameOf(line.place), percent(line.self), excerpt(profile, line.place)});
  }
  return table.text();
}

std::string remarks(const Profile& profile) {
  Table table("<><", {"Remark at", "Time", ""});
  for (const Remark& remark : firstOf(profile.remarks, kMaxRows)) {
    if (remark.share >= kMinShare) table.add({nameOf(remark.place), percent(remark.share), remark.text});
  }
  return table.text();
}

}  // namespace

std::string asText(const Profile& profile) {
  return fmt::format("{}: {:.1f} s at {} Hz; {} in {}\n", printable(profile.title), profile.seconds,
                     profile.sampleRate, counted(profile.samples, "sample"), counted(profile.runs, "run")) +
         overview(profile) + parts(profile) + callSites(profile) + lines(profile) + remarks(profile);
}

std::string asText(const Complexity& complexity) {
  Table table("<>>", {"Per second", "Peak", "Mean"});
  for (size_t counter = 0; counter < kCounterNames.size(); ++counter) {
    table.add({std::string(kCounterNames[counter]), grouped(complexity.peak[counter]),
               grouped(complexity.mean[counter])});
  }
  table.add(
      {"memory in bytes", grouped(static_cast<double>(complexity.peakBytes)), grouped(complexity.meanBytes)});
  return fmt::format("{}: {:.1f} s\n", printable(complexity.title), complexity.seconds) + table.text();
}

}  // namespace saol::profile
