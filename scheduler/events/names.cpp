#include "scheduler/events/names.h"

#include <fmt/core.h>

#include <algorithm>

#include "formats/midi/messages.h"
#include "support/spelling.h"

namespace saol::scheduler {
namespace {

/// A score with a million faulty lines shows only its first messages, so the rest need no search.
constexpr size_t kMaxSuggestions = 200;

}  // namespace

std::optional<uint32_t> NameIndex::find(std::string_view name) const {
  if (const auto exact = indexes_.find(name); exact != indexes_.end()) return exact->second;
  const auto matches = [&](auto entry) {
    return entry != indexes_.end() && sameIdentifier(entry->first, name);
  };
  const auto first = indexes_.lower_bound(name.substr(0, kSignificantCharacters));
  if (matches(first) && !matches(std::next(first))) return first->second;
  return std::nullopt;
}

std::string NameIndex::suggestionFor(std::string_view name) const {
  if (++suggestions_ > kMaxSuggestions) return {};
  SpellingGuess guess(name);
  for (const auto& [declared, index] : indexes_) guess.consider(declared);
  return guess.suggestion();
}

const VariableDescriptor* findVariable(std::span<const VariableDescriptor> variables, std::string_view name) {
  if (const auto exact = std::ranges::find(variables, name, &VariableDescriptor::name);
      exact != variables.end()) {
    return &*exact;
  }
  const auto matches = [&](const VariableDescriptor& variable) {
    return sameIdentifier(variable.name, name);
  };
  return std::ranges::count_if(variables, matches) == 1 ? &*std::ranges::find_if(variables, matches)
                                                        : nullptr;
}

OrchestraIndex::OrchestraIndex(const OrchestraNames& names) {
  for (uint32_t index = 0; index < names.instruments.size(); ++index) {
    const OrchestraNames::Instrument& instrument = names.instruments[index];
    if (instrument.name.empty()) continue;
    instruments_.add(instrument.name, index);
    for (const uint32_t preset : instrument.presets) presets_.emplace(preset, index);
    if (instrument.draftChannel) tagged_[*instrument.draftChannel - 1].push_back(index);
  }
  for (uint32_t index = 0; index < names.globals.size(); ++index) globals_.add(names.globals[index], index);
}

std::span<const uint32_t> OrchestraIndex::withPreset(uint32_t preset) const {
  const auto entry = presets_.find(preset);
  return entry == presets_.end() ? std::span<const uint32_t>() : std::span(&entry->second, 1);
}

std::span<const uint32_t> OrchestraIndex::initiallyOn(uint32_t channel) const {
  const auto entry = tagged_.find(channel % midi::kChannelCount);
  return entry == tagged_.end() ? withPreset(0) : entry->second;
}

void EventReporter::error(std::string text) const {
  if (event_.where.file != 0) {
    diagnostics_.error(event_.where, std::move(text));
  } else {
    diagnostics_.error(place(), std::move(text));
  }
}

void EventReporter::warning(std::string text) const {
  if (event_.where.file != 0) {
    diagnostics_.warning(event_.where, std::move(text));
  } else {
    diagnostics_.warning(place(), std::move(text));
  }
}

SourcePlace EventReporter::place() const {
  return event_.where.file != 0 ? diagnostics_.sources().place(event_.where) : SourcePlace{score_.origin};
}

std::optional<uint32_t> resolveInstrument(const NoteEvent& note, const OrchestraIndex& index,
                                          const EventReporter& reporter) {
  const std::string& name = note.instrument;
  if (const auto instrument = index.instruments().find(name)) return instrument;
  const std::string hint = name == "end"       ? "; an end line is 'time end'"
                           : name == "tempo"   ? "; a tempo line is 'time tempo value'"
                           : name == "control" ? "; a control line is 'time [label] control variable value'"
                                               : index.instruments().suggestionFor(name);
  reporter.error(fmt::format("the orchestra has no instrument '{}'{} [5.11.3]", name, hint));
  return std::nullopt;
}

std::optional<uint32_t> resolveGlobal(const ControlEvent& control, const OrchestraIndex& index,
                                      const EventReporter& reporter) {
  if (const auto global = index.globals().find(control.variable)) return global;
  reporter.warning(
      fmt::format("this line has no effect: the orchestra has no global variable '{}'{} [5.11.4]",
                  control.variable, index.globals().suggestionFor(control.variable)));
  return std::nullopt;
}

}  // namespace saol::scheduler

namespace saol {

using namespace scheduler;

void checkScore(const Score& score, const OrchestraNames& names, Diagnostics& diagnostics) {
  const OrchestraIndex index(names);
  for (const ScoreEvent& event : score.events) {
    const EventReporter reporter(score, event, diagnostics);
    if (const auto* note = std::get_if<NoteEvent>(&event.body)) resolveInstrument(*note, index, reporter);
    const auto* control = std::get_if<ControlEvent>(&event.body);
    if (control && event.label.empty()) resolveGlobal(*control, index, reporter);
  }
}

}  // namespace saol
