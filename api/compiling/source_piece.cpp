#include "api/compiling/source_piece.h"

#include <cstdio>
#include <deque>
#include <set>

#include "api/attachments.h"
#include "api/recognition.h"
#include "compiler/codegen/link/code_map.h"
#include "compiler/frontend.h"
#include "compiler/shared_object.h"
#include "formats/score/sasl_reader.h"
#include "support/text_decoding.h"

namespace saol {
namespace {

OrchestraNames namesIn(const sema::Program& program) {
  OrchestraNames names;
  for (const sema::Instrument& instrument : program.instruments) {
    if (!instrument.isSend)
      names.instruments.push_back({instrument.routine->name, instrument.presets, instrument.draftChannel});
  }
  for (const sema::Variable& global : program.globals) names.globals.push_back(global.name);
  return names;
}

/// Attachments, and the bytes that they refer to.
class AttachmentList {
 public:
  void add(std::string_view tag, const std::string& name, std::vector<uint8_t> bytes) {
    attachments_.push_back({std::string(tag), name, contents_.emplace_back(std::move(bytes))});
  }

  void addSample(Piece& piece, const SampleReference& reference, const std::string& namingFile) {
    const std::string path = samplePath(namingFile, reference.name);
    if (reference.isFile && samplePaths_.insert(path).second)
      add(kSampleTag, path, packSample(*piece.loadSample(reference)));
  }

  std::span<const Attachment> all() const { return attachments_; }

 private:
  std::vector<Attachment> attachments_;
  std::deque<std::vector<uint8_t>> contents_;
  std::set<std::string> samplePaths_;
};

std::vector<uint8_t> wholeContent(const Source& source) {
  if (source.rest)
    throw InputError(source.name, "a stream on a pipe cannot be compiled; save it to a file first");
  std::vector<uint8_t> bytes = source.bytes;
  if (source.kind == SourceKind::Bank && bytes.empty()) InputFile(source.name).readRest(bytes);
  return bytes;
}

}  // namespace

SourcePiece::SourcePiece(PieceOptions options) : Piece(std::move(options)) {}

SourcePiece::~SourcePiece() = default;

FrontendOptions SourcePiece::frontendOptions() const {
  return {.preprocessor = {options().includeFolders, options().definitions, options().mayNameFiles},
          .inputRate = options().inputRate,
          .inputChannels = options().inputChannels};
}

CompileOptions SourcePiece::compileOptions(const InstrumentUse& use) const {
  return {.optimise = options().optimise,
          .lanes = options().lanes,
          .sfrontCompatible = options().sfrontCompatible,
          .lineTables = options().debugInfo || toolOptions_.mapsCode,
          .cacheFolder = toolOptions_.counts ? "" : options().cacheFolder,
          .counts = toolOptions_.counts,
          .threads = options().compileThreads,
          .polyphony = use.polyphony,
          .playable = use.playable,
          .inspection = {options().checked, options().printAfter, options().printsStatistics,
                         [](const std::string& text) { std::fputs(text.c_str(), stderr); }}};
}

std::optional<OrchestraNames> SourcePiece::checkOrchestraTexts() {
  const auto begun = std::chrono::steady_clock::now();
  program_ = analyse(orchestraTexts(), frontendOptions(), texts(), diagnostics());
  report_.checkTime = std::chrono::steady_clock::now() - begun;
  return program_ ? std::optional(namesIn(*program_)) : std::nullopt;
}

std::shared_ptr<const Module> SourcePiece::compileOrchestraTexts(const InstrumentUse& use) {
  std::optional<ObjectModule> module = compile(*program_, compileOptions(use), diagnostics());
  if (!module) return nullptr;
  module->report.checkTime = report_.checkTime;
  report_ = std::move(module->report);
  if (!toolOptions_.mapsCode) return load(std::move(*module), options().debugInfo);
  std::vector<std::string> objects = module->objects;
  std::shared_ptr<const Module> loaded = load(std::move(*module), options().debugInfo);
  codeMap_ = std::make_unique<codegen::CodeMap>(std::move(objects), *loaded);
  return loaded;
}

Score SourcePiece::readScoreWithDirectives(FileId file) {
  std::vector<SaslWord> words;
  for (const syntax::Token& token :
       syntax::preprocessScore(file, frontendOptions().preprocessor, texts(), diagnostics())) {
    const bool isEnd = token.kind == syntax::TokenKind::End;
    if ((token.startsLine || isEnd) && !words.empty()) {
      const SourceRange last = words.back().where;
      words.push_back({"\n", {last.file, last.end, last.end}});
    }
    if (!isEnd) words.push_back({std::string(token.text), token.range});
  }
  return readSasl(words, texts().name(file), diagnostics());
}

/// The runtime library has no preprocessor, so a score goes into a shared object with its macros expanded.
std::string SourcePiece::selfContainedScore(const Source& source) {
  std::string text = decodeText(asText(source.bytes));
  if (!hasDirectives(text)) return text;
  const FileId file = texts().add(source.name, std::move(text));
  std::string expanded;
  uint32_t line = 1;
  for (const syntax::Token& token :
       syntax::preprocessScore(file, frontendOptions().preprocessor, texts(), diagnostics())) {
    if (token.startsLine) {
      // Lines keep their numbers as far as they can, for the sake of run-time messages.
      const uint32_t written = token.range.file == file ? texts().place(token.range).line : 0;
      const uint32_t next = std::max(written, expanded.empty() ? line : line + 1);
      expanded.append(next - line, '\n');
      line = next;
    } else if (!expanded.ends_with('-') && !expanded.ends_with('+')) {
      expanded += ' ';
    }
    expanded += token.text;
  }
  return expanded;
}

bool SourcePiece::requireSource() {
  if (diagnostics().hasErrors()) return false;
  if (!orchestraTexts().empty() && !hasCompiledOrchestra()) return true;
  const std::vector<std::string> files = filesRead();
  diagnostics().error(SourcePlace{files.empty() ? "" : files.front()},
                      "there is no orchestra to compile: name a SAOL file or a bitstream that holds one");
  return false;
}

std::optional<std::string> SourcePiece::listSyntaxTree() {
  if (!requireSource()) return std::nullopt;
  return saol::listSyntaxTree(orchestraTexts(), frontendOptions(), texts(), diagnostics());
}

std::optional<std::string> SourcePiece::list(Listing stage) {
  if (!requireSource() || !check()) return std::nullopt;
  // With events, the listing shows the code that would play them.
  CompileOptions settings =
      compileOptions(scores().empty() ? InstrumentUse() : instrumentUse(/*holdsAllEvents=*/true));
  settings.cpu = toolOptions_.cpu;
  return saol::list(stage, *program_, settings, diagnostics());
}

std::optional<std::string> SourcePiece::compileSharedObject(std::span<const Source> sources) {
  if (!requireSource() || !check()) return std::nullopt;
  AttachmentList attachments;
  const bool isPacked = attempt([&] {
    for (const SampleReference& sample : program_->samples)
      attachments.addSample(*this, sample, sample.place.file);
    for (const Score& score : scores()) {
      for (const ScoreEvent& event : score.events) {
        const auto* table = std::get_if<TableEvent>(&event.body);
        if (table && table->sample && !table->sound)
          attachments.addSample(*this, *table->sample, score.origin);
      }
    }
    for (const Source& source : sources) {
      if (source.kind == SourceKind::Score) {
        const std::string text = selfContainedScore(source);
        attachments.add(tagOf(source.kind), source.name, {text.begin(), text.end()});
      } else if (source.kind != SourceKind::Orchestra) {
        attachments.add(tagOf(source.kind), source.name, wholeContent(source));
      }
    }
  });
  if (!isPacked) return std::nullopt;

  // The lanes suit the attached events, yet any instrument may be played later.
  CompileOptions settings =
      compileOptions(scores().empty() ? InstrumentUse() : instrumentUse(/*holdsAllEvents=*/false));
  settings.cpu = toolOptions_.cpu;
  return saol::compileSharedObject(*program_, settings, attachments.all(), diagnostics());
}

}  // namespace saol
