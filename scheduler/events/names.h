#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>
#include "formats/score/score.h"
#include "support/diagnostics.h"

namespace saol {

/// What events can name in an orchestra, whether that is source or compiled.
struct OrchestraNames {
  struct Instrument {
    std::string name;
    std::vector<uint32_t> presets;
    std::optional<uint32_t> draftChannel;
  };

  std::vector<Instrument> instruments;
  std::vector<std::string> globals;
};

/// Reports notes of unknown instruments (5.11.3), and warns of control lines that can have no effect.
void checkScore(const Score& score, const OrchestraNames& names, Diagnostics& diagnostics);

}  // namespace saol

namespace saol::scheduler {

/// Finds declared names. All characters count, but a name that is not declared stands for the only one that
/// shares its first 16 (5.8.2.2).
class NameIndex {
 public:
  /// A name that was added before keeps its first index.
  void add(const std::string& name, uint32_t index) { indexes_.emplace(name, index); }
  std::optional<uint32_t> find(std::string_view name) const;

  /// "; did you mean 'x'?", or nothing where no name is close.
  std::string suggestionFor(std::string_view name) const;

 private:
  std::map<std::string, uint32_t, std::less<>> indexes_;
  mutable size_t suggestions_ = 0;
};

/// The same rule for a few variables, without allocating. Null where there is none.
const VariableDescriptor* findVariable(std::span<const VariableDescriptor> variables, std::string_view name);

/// The names that events use, with their places in an OrchestraNames. An instrument with no name is left out.
class OrchestraIndex {
 public:
  explicit OrchestraIndex(const OrchestraNames& names);

  const NameIndex& instruments() const { return instruments_; }
  const NameIndex& globals() const { return globals_; }

  /// The instruments that a note-on starts after a program change (5.14.3.2.8).
  std::span<const uint32_t> withPreset(uint32_t preset) const;
  /// The same before any program change: those with the draft's `channel` tag, or else preset 0.
  std::span<const uint32_t> initiallyOn(uint32_t channel) const;

 private:
  NameIndex instruments_;
  NameIndex globals_;
  std::map<uint32_t, uint32_t> presets_;
  std::map<uint32_t, std::vector<uint32_t>> tagged_;
};

/// Reports a fault of one event of a score, at its place if it has one.
class EventReporter {
 public:
  EventReporter(const Score& score, const ScoreEvent& event, Diagnostics& diagnostics)
      : score_(score), event_(event), diagnostics_(diagnostics) {}

  void error(std::string text) const;
  void warning(std::string text) const;
  SourcePlace place() const;

 private:
  const Score& score_;
  const ScoreEvent& event_;
  Diagnostics& diagnostics_;
};

/// The instrument of a note, or nothing and an error (5.11.3).
std::optional<uint32_t> resolveInstrument(const NoteEvent& note, const OrchestraIndex& index,
                                          const EventReporter& reporter);

/// The global of an unlabelled control line, or nothing and a warning (5.11.4).
std::optional<uint32_t> resolveGlobal(const ControlEvent& control, const OrchestraIndex& index,
                                      const EventReporter& reporter);

}  // namespace saol::scheduler
