#include "api/piece.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "api/attachments.h"
#include "api/piece_samples.h"
#include "api/recognition.h"
#include "api/streams.h"
#include "formats/bitstream/containers/stream_file.h"
#include "formats/midi/file.h"
#include "formats/score/midi_score.h"
#include "formats/score/sasl_reader.h"
#include "runtime/abi/shared_orchestra.h"
#include "sasbf/readers/load_bank.h"
#include "scheduler/events/playable.h"
#include "scheduler/events/score_estimates.h"
#include "support/file_names.h"
#include "support/text_decoding.h"

namespace saol {
namespace {

OrchestraNames namesIn(const ModuleDescriptor& module) {
  OrchestraNames names;
  for (const InstrumentDescriptor& instrument : module.instruments) {
    if (!instrument.send)
      names.instruments.push_back({instrument.name, instrument.presets, instrument.draftChannel});
  }
  for (const VariableDescriptor& global : module.globals) names.globals.push_back(global.name);
  return names;
}

template <class Body>
bool hasEvent(const Score& score) {
  return std::ranges::any_of(
      score.events, [](const ScoreEvent& event) { return std::holds_alternative<Body>(event.body); });
}

/// A raw stream has no signature, so a file of any foreign kind may have been taken for one.
void addLikelyStream(Piece& piece, Source source) {
  const bool isGuess =
      extensionOf(source.name) != "mp4" && bitstream::recognise(source.bytes) == bitstream::FileKind::Raw;
  try {
    addStream(piece, std::move(source));
  } catch (const InputError& error) {
    if (!isGuess) throw;
    throw InputError(
        error.file(),
        fmt::format("the file is of no other kind that saol reads, and as a raw bitstream it is faulty: {}",
                    error.what()));
  }
}

}  // namespace

std::string userCacheFolder() {
  // The XDG rules say to ignore a relative path.
  if (const char* cache = std::getenv("XDG_CACHE_HOME"); cache && *cache == '/')
    return std::string(cache) + "/saol";
  if (const char* home = std::getenv("HOME"); home && *home == '/') return std::string(home) + "/.cache/saol";
  return {};
}

Piece::Piece(PieceOptions options)
    : options_(std::move(options)), samples_(std::make_shared<PieceSamples>()) {}

Piece::~Piece() = default;

bool Piece::attempt(const std::function<void()>& action) {
  diagnostics_.setPedantic(options_.pedantic);
  const size_t errors = diagnostics_.errorCount();
  try {
    action();
  } catch (const InputError& error) {
    diagnostics_.error(SourcePlace{error.file()}, error.what());
    return false;
  }
  return diagnostics_.errorCount() == errors;
}

bool Piece::addFile(const std::string& path) {
  return attempt([&] { take(readSource(path)); });
}

bool Piece::add(Source source) {
  return attempt([&] { take(std::move(source)); });
}

bool Piece::addBankFile(const std::string& path) {
  return attempt([&] {
    Source source = readSource(path);
    if (source.kind != SourceKind::Bank) throw InputError(source.name, "this is not a SoundFont or DLS bank");
    take(std::move(source));
  });
}

void Piece::take(Source source) {
  paths_.push_back(source.name);
  const sasbf::BankOptions bankOptions{options_.residentBanks, options_.bankRate};
  switch (source.kind) {
    case SourceKind::Orchestra:
    case SourceKind::Score: addText(source); break;
    case SourceKind::Midi: addMidi(readMidiFile(source.bytes, source.name, diagnostics_), source.name); break;
    case SourceKind::Bank:
      banks_.push_back(source.bytes.empty() ? sasbf::loadBank(source.name, diagnostics_, bankOptions)
                                            : sasbf::loadBank(std::move(source.bytes), source.name,
                                                              diagnostics_, bankOptions));
      break;
    case SourceKind::Stream: addLikelyStream(*this, std::move(source)); break;
    case SourceKind::CompiledOrchestra: addCompiledOrchestra(source.name); break;
  }
}

void Piece::addText(const Source& source) {
  std::string text = decodeText(asText(source.bytes));
  if (source.kind == SourceKind::Orchestra) {
    if (orchestraFile_.empty()) orchestraFile_ = source.name;
    addOrchestraText(source.name, std::move(text));
    return;
  }
  if (text.find_first_not_of(" \t\n") == std::string::npos)
    diagnostics_.warning(SourcePlace{source.name}, "the file is empty");
  const FileId file = texts_.add(source.name, std::move(text));
  addScore(hasDirectives(texts_.text(file)) ? readScoreWithDirectives(file) : readSasl(file, diagnostics_));
}

void Piece::addCompiledOrchestra(const std::string& path) {
  if (hasCompiledOrchestra())
    throw InputError(
        path, fmt::format("a piece has one compiled orchestra, and '{}' is one too", compiledOrchestraPath_));
  const SharedOrchestra shared = loadSharedOrchestra(path, options_.lanes != 0 ? options_.lanes : kMaxLanes);
  module_ = shared.module;
  compiledOrchestraPath_ = path;
  for (const Attachment& attachment : shared.attachments) {
    if (attachment.tag == kSampleTag)
      samples_->attach(attachment.name, unpackSample(attachment.content, path));
    const std::optional<SourceKind> kind = sourceKindOf(attachment.tag);
    if (!kind) continue;
    std::vector<uint8_t> bytes(attachment.content.begin(), attachment.content.end());
    if (kind == SourceKind::Bank) {
      addEmbeddedBank(std::move(bytes), attachment.name);
    } else {
      take({attachment.name, *kind, std::move(bytes)});
    }
  }
}

void Piece::addOrchestraText(std::string name, std::string text) {
  orchestraTexts_.push_back(texts_.add(std::move(name), std::move(text)));
}

void Piece::addScore(Score score) { scores_.push_back(std::move(score)); }

void Piece::addMidi(const MidiFile& file, const std::string& name) {
  addScore(scoreOf(file, name, midiTracks_));
  midiTracks_ += static_cast<uint32_t>(file.tracks.size());
  if (!file.bank.empty()) addEmbeddedBank(file.bank, name);
}

void Piece::addEmbeddedBank(std::vector<uint8_t> bytes, const std::string& name) {
  embeddedBanks_.push_back(
      sasbf::loadBank(std::move(bytes), name, diagnostics_, {options_.residentBanks, options_.bankRate}));
}

void Piece::addSample(const std::string& name, std::shared_ptr<const Sample> sample) {
  samples_->supply(name, std::move(sample));
}

void Piece::addFeeder(std::unique_ptr<Feeder> feeder) { feeders_.push_back(std::move(feeder)); }

bool Piece::check() {
  // What is missing may be in the file that could not be read.
  if (diagnostics_.hasErrors() && !hasOrchestra()) return false;
  attempt([&] {
    if (!hasOrchestra()) {
      checkWithoutOrchestra();
    } else if (std::optional<OrchestraNames> names = checkOrchestra()) {
      names_ = std::move(*names);
      for (const Score& score : scores_) checkScore(score, names_, diagnostics_);
    }
  });
  return !diagnostics_.hasErrors();
}

std::optional<OrchestraNames> Piece::checkOrchestra() {
  if (!hasCompiledOrchestra()) return checkOrchestraTexts();
  if (!orchestraFile_.empty())
    throw InputError(orchestraFile_, fmt::format("source text cannot be added to the compiled orchestra '{}'",
                                                 compiledOrchestraPath_));
  return namesIn(module_->descriptor);
}

void Piece::checkWithoutOrchestra() {
  // A score may still set the tempo and the end of a MIDI file.
  const bool hasMidi = midiTracks_ > 0 || hasFeeders() || std::ranges::any_of(scores_, hasEvent<MidiEvent>);
  for (const Score& score : scores_) {
    if (!hasMidi || hasEvent<NoteEvent>(score))
      throw InputError(score.origin,
                       "this score has no orchestra; name the SAOL file that defines its instruments too");
  }
}

std::unique_ptr<Performance> Piece::start(PerformanceOptions options) {
  return check() ? perform(std::move(options), !hasCompiledOrchestra()) : nullptr;
}

std::unique_ptr<Performance> Piece::startAgain(PerformanceOptions options) {
  return perform(std::move(options), false);
}

std::unique_ptr<Performance> Piece::perform(PerformanceOptions options, bool compiles) {
  options.openEnded = options.openEnded || hasFeeders();
  if (!options.loadSample) {
    options.loadSample = [samples = samples_, mayRead = options_.mayNameFiles](
                             const SampleReference& reference) { return samples->load(reference, mayRead); };
  }

  std::unique_ptr<Performance> performance;
  const bool started = attempt([&] {
    if (!hasOrchestra()) {
      if (scores_.empty() && !options.openEnded && !options.duration)
        throw InputError(paths_.empty() ? "" : paths_.front(),
                         "there is nothing to play: name an orchestra, a MIDI file or a bitstream");
      if (!options.bank) options.bank = bankOrSystemBank();
      performance = performGeneralMidi(scores_, options, diagnostics_);
      return;
    }
    if (compiles)
      module_ =
          compileOrchestraTexts(options.openEnded ? InstrumentUse() : instrumentUse(options_.holdsAllEvents));
    if (!module_) return;
    if (!options.bank && module_->descriptor.usesBank) options.bank = bankOrSystemBank();
    performance = performOrchestra(module_, scores_, options, diagnostics_);
  });
  return started ? std::move(performance) : nullptr;
}

Piece::InstrumentUse Piece::instrumentUse(bool holdsAllEvents) const {
  InstrumentUse use{peakPolyphony(scores_, names_)};
  if (holdsAllEvents) {
    use.playable = playableInstruments(scores_, names_);
  } else {
    constexpr uint32_t kUnknownPolyphony = 24;
    for (const OrchestraNames::Instrument& instrument : names_.instruments)
      use.polyphony->emplace(instrument.name, instrument.name == "startup" ? 1 : kUnknownPolyphony);
  }
  return use;
}

bool Piece::feed(Performance& performance, uint64_t frame) {
  std::erase_if(feeders_, [&](const std::unique_ptr<Feeder>& feeder) {
    bool hasMore = false;
    attempt([&] { hasMore = feeder->feed(performance, frame, diagnostics_); });
    return !hasMore;
  });
  return hasFeeders();
}

std::shared_ptr<const sasbf::Bank> Piece::bank() const {
  std::vector<std::shared_ptr<const sasbf::Bank>> banks = embeddedBanks_;
  banks.insert(banks.end(), banks_.begin(), banks_.end());
  return banks.empty() ? nullptr : sasbf::stackBanks(banks);
}

std::shared_ptr<const sasbf::Bank> Piece::bankOrSystemBank() {
  if (banks_.empty() && embeddedBanks_.empty()) {
    const std::optional<std::string> path = sasbf::findSystemBank();
    if (!path)
      throw InputError(paths_.empty() ? "" : paths_.front(),
                       fmt::format("this piece needs a sample bank: {}", sasbf::kHowToGetABank));
    take({*path, SourceKind::Bank});
  }
  return bank();
}

std::shared_ptr<const Sample> Piece::loadSample(const SampleReference& reference) {
  return samples_->load(reference, options_.mayNameFiles);
}

std::vector<std::string> Piece::filesRead() const {
  std::vector<std::string> paths = samples_->filesRead();
  paths.insert(paths.end(), paths_.begin(), paths_.end());
  for (FileId file = 1; file <= texts_.fileCount(); ++file) paths.push_back(texts_.name(file));
  return paths;
}

std::optional<OrchestraNames> Piece::checkOrchestraTexts() {
  throw InputError(texts_.name(orchestraTexts_.front()),
                   "this library has no compiler; use the orchestra that 'saol compile' makes");
}

std::shared_ptr<const Module> Piece::compileOrchestraTexts(const InstrumentUse&) { return nullptr; }

Score Piece::readScoreWithDirectives(FileId file) {
  throw InputError(texts_.name(file),
                   "this library has no preprocessor; put the score into the orchestra with 'saol compile'");
}

}  // namespace saol
