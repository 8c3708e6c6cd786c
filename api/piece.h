#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <set>
#include "api/source.h"
#include "runtime/tables/sample.h"
#include "scheduler/events/names.h"
#include "scheduler/performance.h"
#include "support/diagnostics.h"

namespace saol {

class PieceSamples;
struct MidiFile;

struct PieceOptions {
  std::vector<std::string> includeFolders;
  std::vector<std::string> definitions;  ///< "NAME" or "NAME=VALUE".
  /// False for a stranger's text, which may name no file: neither a header nor a sample.
  bool mayNameFiles = true;
  bool pedantic = false;  ///< Warns of each use of something outside the final standard.

  /// Those of the audio input. They stand in for a missing `srate` and `inchannels` (5.8.5.2).
  std::optional<uint32_t> inputRate, inputChannels;

  bool optimise = true;
  uint32_t lanes = 0;  ///< The widest vector: 1, 2, 4, 8 or 16. 0 takes the processor's.
  bool sfrontCompatible = false;
  bool debugInfo = false;   ///< gdb and perf are told the names and lines of the code.
  std::string cacheFolder;  ///< Where object code is kept for later runs; empty for nowhere.
  uint32_t compileThreads = 1;
  /// As in the compiler's Inspection. What is printed goes to standard error.
  bool checked = false, printsStatistics = false;
  std::string printAfter;

  /// The host promises to send no notes and no MIDI to a performance that is not open-ended. Instruments that
  /// the piece's own events cannot start are then not compiled.
  bool holdsAllEvents = false;

  /// Banks are read whole, so that rendering never waits for the disk.
  bool residentBanks = false;
  uint32_t bankRate = 44100;  ///< The playback rate that a DLS file's conditional chunks are told.
};

/// The user's folder for PieceOptions::cacheFolder, or empty where the environment names none.
std::string userCacheFolder();

/// Brings events that are still arriving while the piece plays, such as the rest of a stream on a pipe.
class Feeder {
 public:
  virtual ~Feeder() = default;

  /// Sends at least all that is due before `frame`, and waits for it if need be. Returns false once nothing
  /// more will come. Never called on the audio thread. Throws InputError.
  virtual bool feed(Performance& performance, uint64_t frame, Diagnostics& diagnostics) = 0;
};

/// Everything that one piece of music is made of: an orchestra, events, samples and banks.
///
/// This class plays compiled orchestras and General MIDI. SourcePiece adds the compiler. Neither throws for
/// bad input: it is reported to `diagnostics()`, and after an error nothing starts. One thread at a time.
class Piece {
 public:
  explicit Piece(PieceOptions options = {});
  Piece(const Piece&) = delete;
  Piece& operator=(const Piece&) = delete;
  virtual ~Piece();

  /// Each applies to what is added or compiled from then on.
  PieceOptions& options() { return options_; }
  const PieceOptions& options() const { return options_; }
  Diagnostics& diagnostics() { return diagnostics_; }
  SourceManager& texts() { return texts_; }

  /// These give false after an error.
  bool addFile(const std::string& path);
  bool add(Source source);
  /// Like `addFile`, but the file must be a bank. Banks that are added earlier hide later ones' presets.
  bool addBankFile(const std::string& path);

  /// The parts that a source can hold. `text` is UTF-8 with "\n" line ends; a compiled orchestra replaces it.
  void addOrchestraText(std::string name, std::string text);
  void addScore(Score score);
  void addMidi(const MidiFile& file, const std::string& name);
  /// A bank that came inside another file. It hides the presets of banks that stand alone. Throws InputError.
  void addEmbeddedBank(std::vector<uint8_t> bytes, const std::string& name);
  /// Makes `name` stand for this sound in `sample` tables, in place of any file.
  void addSample(const std::string& name, std::shared_ptr<const Sample> sample);
  void addFeeder(std::unique_ptr<Feeder> feeder);

  /// Checks the orchestra, and the scores against it. It runs nothing and makes no code.
  bool check();

  /// Checks, compiles where that is still to do, and starts a performance. Null after an error. The
  /// performance may outlive the piece, and a piece may be started many times.
  ///
  /// `options.bank` and `options.loadSample` are filled in where they are null; with no bank at hand, the
  /// system's is taken. Unless `options.openEnded`, the lanes are chosen for the events that the piece holds.
  /// A piece with feeders is always open-ended: call `feed`.
  std::unique_ptr<Performance> start(PerformanceOptions options);
  /// The same with the code of the last `start`, which must have succeeded. Nothing may be added in between.
  std::unique_ptr<Performance> startAgain(PerformanceOptions options);

  bool hasFeeders() const { return !feeders_.empty(); }
  /// Runs the feeders up to `frame`. Returns false once they are all used up, or have failed; the caller then
  /// calls Performance::closeEvents, unless it has events of its own. Not for the audio thread.
  bool feed(Performance& performance, uint64_t frame);

  bool hasOrchestra() const { return module_ || !orchestraTexts_.empty(); }
  const std::vector<FileId>& orchestraTexts() const { return orchestraTexts_; }
  const std::vector<Score>& scores() const { return scores_; }
  /// Frees them where the piece will not be started again: a performance has its own copy.
  void discardScores() { scores_.clear(); }
  /// A compiled orchestra that was added, or the code of the last `start`. Null for General MIDI.
  const std::shared_ptr<const Module>& module() const { return module_; }
  /// The banks that were added, as one. Null without any.
  std::shared_ptr<const sasbf::Bank> bank() const;
  /// Throws InputError. Not for the audio thread.
  std::shared_ptr<const Sample> loadSample(const SampleReference& reference);
  /// The paths of all files that have been read so far: sources, headers, samples and banks.
  std::vector<std::string> filesRead() const;

 protected:
  /// What is known of the events to come; see CompileOptions.
  struct InstrumentUse {
    std::optional<std::map<std::string, uint32_t>> polyphony;
    std::optional<std::set<std::string>> playable;
  };

  /// By the piece's events, after `check`. Unless they are all that there will be, every instrument is
  /// playable.
  InstrumentUse instrumentUse(bool holdsAllEvents) const;

  bool hasCompiledOrchestra() const { return !compiledOrchestraPath_.empty(); }

  /// Reports an InputError that `action` throws. False after any new error.
  bool attempt(const std::function<void()>& action);

  /// What needs the compiler. Here each reports that there is none.
  virtual std::optional<OrchestraNames> checkOrchestraTexts();
  virtual std::shared_ptr<const Module> compileOrchestraTexts(const InstrumentUse& use);
  virtual Score readScoreWithDirectives(FileId file);

 private:
  std::unique_ptr<Performance> perform(PerformanceOptions options, bool compiles);
  void take(Source source);
  void addText(const Source& source);
  void addCompiledOrchestra(const std::string& path);
  std::optional<OrchestraNames> checkOrchestra();
  void checkWithoutOrchestra();
  std::shared_ptr<const sasbf::Bank> bankOrSystemBank();

  PieceOptions options_;
  SourceManager texts_;
  Diagnostics diagnostics_{texts_};
  std::vector<std::string> paths_;

  std::vector<FileId> orchestraTexts_;
  std::string orchestraFile_;  ///< The first text that did not come from a stream.
  std::shared_ptr<const Module> module_;
  std::string compiledOrchestraPath_;
  OrchestraNames names_;

  std::vector<Score> scores_;
  uint32_t midiTracks_ = 0;
  std::vector<std::unique_ptr<Feeder>> feeders_;
  std::shared_ptr<PieceSamples> samples_;
  std::vector<std::shared_ptr<const sasbf::Bank>> embeddedBanks_, banks_;
};

}  // namespace saol
