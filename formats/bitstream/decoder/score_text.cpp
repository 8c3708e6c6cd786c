#include "formats/bitstream/decoder/score_text.h"

#include <fmt/core.h>

#include <span>

#include "formats/bitstream/spelling.h"
#include "support/overloaded.h"

namespace saol::streams {
namespace {

std::string spell(double value) { return spellNumber(static_cast<float>(value)); }

std::string spellAll(std::span<const float> values) {
  std::string text;
  for (const float value : values) text += ' ' + spellNumber(value);
  return text;
}

std::string spell(const TableEvent& table) {
  if (!table.generator) return fmt::format("table {} destroy", table.table);
  std::string text =
      fmt::format("table {} {} {}", table.table, nameOf(*table.generator), spell(table.arguments.at(0)));
  if (table.sample)
    text += table.sample->isFile ? fmt::format(" \"{}\"", table.sample->name) : ' ' + table.sample->name;
  for (const std::string& source : table.sources) text += ' ' + source;
  return text + spellAll(std::span(table.arguments).subspan(1));
}

}  // namespace

std::string spellScoreLine(const ScoreEvent& event) {
  const std::string& label = event.label;
  const std::string body = std::visit(
      Overloaded{
          [](const NoteEvent& note) {
            return fmt::format("{} {}{}", note.instrument, spell(note.duration), spellAll(note.pfields));
          },
          [&](const ControlEvent& control) {
            return fmt::format("{}control {} {}", label.empty() ? "" : label + ' ', control.variable,
                               spell(control.value));
          },
          [](const TempoEvent& tempo) { return "tempo " + spell(tempo.beatsPerMinute); },
          [](const TableEvent& table) { return spell(table); },
          [](const EndEvent&) { return std::string("end"); }, [](const auto&) { return std::string(); }},
      event.body);
  if (body.empty()) return "";
  const bool isLabelledNote = !label.empty() && std::holds_alternative<NoteEvent>(event.body);
  return fmt::format("{}{}{}{}", event.highPriority ? "* " : "", isLabelledNote ? label + ": " : "",
                     event.time ? spell(*event.time) + ' ' : "", body);
}

void attachText(Score& score, SourceManager& sources) {
  std::string text;
  for (ScoreEvent& event : score.events) {
    const auto begin = static_cast<uint32_t>(text.size());
    text += spellScoreLine(event);
    event.where = {0, begin, static_cast<uint32_t>(text.size())};
    if (text.size() > begin) text += '\n';
  }
  const FileId file = sources.add(score.origin + " (score)", std::move(text));
  for (ScoreEvent& event : score.events) {
    event.where = event.where.end > event.where.begin ? SourceRange{file, event.where.begin, event.where.end}
                                                      : SourceRange{};
  }
}

}  // namespace saol::streams
