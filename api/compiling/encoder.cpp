#include "api/compiling/encoder.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/sema/program.h"
#include "compiler/syntax/preprocessor.h"
#include "formats/bitstream/containers/raw_stream.h"
#include "formats/bitstream/containers/stream_file.h"
#include "formats/bitstream/element_writer.h"
#include "formats/bitstream/encoder/score_encoder.h"
#include "formats/bitstream/encoder/tokenizer.h"
#include "formats/bitstream/spelling.h"
#include "formats/midi/file.h"
#include "scheduler/events/score_estimates.h"
#include "support/repair_log.h"
#include "support/riff.h"

namespace saol::streams {
namespace {

using bitstream::Blob;

template <class Body>
bool hasEvent(std::span<const Score> scores) {
  return std::ranges::any_of(scores, [](const Score& score) {
    return std::ranges::any_of(
        score.events, [](const ScoreEvent& event) { return std::holds_alternative<Body>(event.body); });
  });
}

/// Gathers the MIDI file and the banks, which a bitstream carries as they are.
class FileCollector {
 public:
  FileCollector(bitstream::Configuration& content, Diagnostics& diagnostics)
      : content_(content), diagnostics_(diagnostics) {}

  void collect(std::span<const Source> sources) {
    // An earlier bank hides a later one, and one inside another file those that stand alone.
    for (const Source& source : sources) {
      if (source.kind == SourceKind::Midi) addMidiFile(source.bytes, source.name);
      if (source.kind == SourceKind::Stream) addFilesOfStream(source);
      if (source.kind == SourceKind::CompiledOrchestra) {
        diagnostics_.error(SourcePlace{source.name},
                           "a bitstream cannot hold a compiled orchestra; give its source");
      }
    }
    for (const Source& source : sources) {
      if (source.kind == SourceKind::Bank) addBankFile(source);
    }
  }

 private:
  void addFilesOfStream(const Source& source) {
    const bitstream::Configuration content =
        bitstream::readStreamFile(source.bytes, source.name).stream.configuration;
    for (const Blob& bank : content.banks) addBank(bank, source.name);
    if (content.midiFile) addMidiFile(*content.midiFile, source.name);
  }

  void addMidiFile(Bytes bytes, const std::string& name) {
    if (content_.midiFile) {
      diagnostics_.error(
          SourcePlace{name},
          fmt::format("a bitstream holds one MIDI file, and {} is that one [5.5.2]", midiName_));
      return;
    }
    if (riffType(bytes) == "RMID") {
      RepairLog reportedBefore;
      const RiffList chunks = RiffList::ofFile(ByteReader(bytes, name), reportedBefore);
      for (const RiffChunk& chunk : chunks) {
        if (chunk.name == "sfbk" || chunk.name == "DLS ") addBank(chunk.whole, name);
      }
      constexpr size_t kChunkHeader = 8;
      bytes = chunks.find("data")->whole.subspan(kChunkHeader);
    }
    content_.midiFile.emplace(bytes.begin(), bytes.end());
    midiName_ = name;
  }

  void addBankFile(const Source& source) {
    Blob bytes = source.bytes;
    if (bytes.empty()) InputFile(source.name).readRest(bytes);
    addBank(bytes, source.name);
  }

  void addBank(Bytes bytes, const std::string& name) {
    if (riffType(bytes) == "sfbk") {
      diagnostics_.warning(
          SourcePlace{name},
          "the standard's banks are DLS files; other decoders may refuse a SoundFont [5.5.2]");
    }
    content_.banks.emplace_back(bytes.begin(), bytes.end());
  }

  bitstream::Configuration& content_;
  Diagnostics& diagnostics_;
  std::string midiName_;
};

/// How long a raw stream plays here; nothing where it cannot be played, as for want of a bank.
std::optional<double> secondsPlayed(Blob stream) {
  constexpr size_t kBlockFrames = 4096;
  SourcePiece piece({.holdsAllEvents = true});
  piece.add({"bitstream", SourceKind::Stream, std::move(stream)});
  const std::unique_ptr<Performance> performance = piece.start({.threads = 0});
  if (!performance) return std::nullopt;
  std::vector<float> block(kBlockFrames * performance->outputChannels());
  while (performance->render(nullptr, block.data(), kBlockFrames) == kBlockFrames) {
  }
  return static_cast<double>(performance->statistics().frames) / performance->sampleRate();
}

class Encoder {
 public:
  Encoder(SourcePiece& piece, const EncodeOptions& options)
      : piece_(piece),
        options_(options),
        diagnostics_(piece.diagnostics()),
        words_(syntax::preprocess(
            piece.orchestraTexts(),
            {piece.options().includeFolders, piece.options().definitions, piece.options().mayNameFiles},
            piece.texts(), diagnostics_)),
        symbols_(declaredNames(words_)),
        samples_([&piece](const SampleReference& reference) { return piece.loadSample(reference); },
                 symbols_) {}

  std::optional<Blob> run(std::span<const Source> sources) && {
    FileCollector(stream_.configuration, diagnostics_).collect(sources);
    if (diagnostics_.hasErrors()) return std::nullopt;
    TokenizedOrchestra orchestra = tokenize(words_, symbols_, samples_, diagnostics_);
    addScores();
    if (diagnostics_.hasErrors()) return std::nullopt;

    SymbolNumbers::Table table = symbols_.table();
    checkTokenized(orchestra, SymbolNames(table.names), diagnostics_);
    if (diagnostics_.hasErrors()) return std::nullopt;
    stream_.configuration.orchestras = std::move(orchestra.chunks);
    if (!options_.stripped) addSymbolTable(std::move(table), sources.front().name);
    return options_.raw ? writeRawStream(stream_) : writeIsoFile(stream_, {format(), seconds()});
  }

 private:
  bool setsTempo() const {
    return std::ranges::any_of(words_, [](const syntax::Token& word) { return word.text == "settempo"; });
  }

  uint32_t controlRate() const {
    return piece_.program() ? piece_.program()->controlRate : format().sampleRate;
  }

  void addScores() {
    if (const sema::Program* program = piece_.program()) {
      for (const SampleReference& reference : program->samples) {
        if (!reference.isFile) samples_.symbolOf(reference);
      }
    }
    ScoreEncoder scores(symbols_, samples_, diagnostics_);
    scores.encode(piece_.scores(), {options_.streamed, !setsTempo(), controlRate()}, stream_);
  }

  void addSymbolTable(SymbolNumbers::Table table, const std::string& file) {
    constexpr size_t kMaxNamed = 3;
    stream_.configuration.names = std::move(table.names);
    const size_t count = table.shortened.size();
    if (count == 0) return;
    table.shortened.resize(std::min(count, kMaxNamed));
    diagnostics_.warning(
        SourcePlace{file},
        fmt::format("the symbol table keeps only {} characters of '{}'{}; the sound is the same [5.5.2]",
                    bitstream::kMaxNameLength, fmt::join(table.shortened, "', '"),
                    count > kMaxNamed ? fmt::format(" and {} more", count - kMaxNamed) : ""));
  }

  bitstream::AudioFormat format() const {
    const sema::Program* program = piece_.program();
    return {objectTypeFor(stream_), program ? program->sampleRate : PerformanceOptions().generalMidiRate,
            program ? program->outputChannels : 2};
  }

  /// General MIDI counts without its last releases, which depend on the decoder's bank.
  double seconds() const {
    if (piece_.program() && (setsTempo() || !hasEvent<EndEvent>(piece_.scores()))) {
      if (const std::optional<double> played = secondsPlayed(writeRawStream(stream_))) return *played;
    }
    const TempoMap periods(controlRate());
    return periods.secondsAt(static_cast<double>(periods.cycleOfSeconds(estimateSeconds(piece_.scores()))));
  }

  SourcePiece& piece_;
  const EncodeOptions& options_;
  Diagnostics& diagnostics_;
  std::vector<syntax::Token> words_;
  SymbolNumbers symbols_;
  SampleEncoder samples_;
  bitstream::Stream stream_;
};

}  // namespace

std::optional<Blob> encode(SourcePiece& piece, std::span<const Source> sources,
                           const EncodeOptions& options) {
  if (sources.empty() || !piece.check()) return std::nullopt;
  try {
    return Encoder(piece, options).run(sources);
  } catch (const bitstream::DoesNotFit& error) {
    piece.diagnostics().error(SourcePlace{sources.front().name}, error.what());
  } catch (const InputError& error) {
    piece.diagnostics().error(SourcePlace{error.file()}, error.what());
  }
  return std::nullopt;
}

}  // namespace saol::streams
