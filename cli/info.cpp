// saol info: what each file holds.

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <set>

#include "api/recognition.h"
#include "cli/command.h"
#include "compiler/sema/program.h"
#include "formats/bitstream/containers/stream_file.h"
#include "formats/midi/file.h"
#include "hosts/console/session.h"
#include "hosts/console/terminal.h"
#include "runtime/abi/shared_orchestra.h"
#include "sasbf/bank/bank.h"
#include "scheduler/events/score_estimates.h"
#include "support/output_file.h"

namespace saol::cli {
namespace {

/// Lines of a label and a value, under a heading.
class Sheet {
 public:
  void heading(const std::string& file, std::string_view kind) {
    text_ += fmt::format("{}: {}\n", file, kind);
  }
  void row(std::string_view label, const std::string& value) {
    if (!value.empty()) text_ += fmt::format("  {:<15} {}\n", label, value);
  }
  void rows(std::string_view label, const std::vector<std::string>& values) {
    for (const std::string& value : values) row(std::exchange(label, ""), value);
  }
  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

template <class Items>
std::string listNames(const Items& items) {
  std::string text;
  for (const auto& item : items) {
    if (!item.name.empty()) text += (text.empty() ? "" : ", ") + item.name;
  }
  return text;
}

std::string signatureOf(const std::string& name, const std::string& pfields,
                        const std::vector<uint32_t>& presets) {
  const std::string signature = fmt::format("{}({})", name, pfields);
  return presets.empty() ? signature : fmt::format("{} preset {}", signature, fmt::join(presets, " "));
}

std::vector<std::string> instrumentsOf(const sema::Program& program) {
  std::vector<std::string> lines;
  for (const sema::Instrument& instrument : program.instruments) {
    if (instrument.isSend) continue;
    const sema::Routine& routine = *instrument.routine;
    std::vector<sema::Variable> pfields;
    pfields.reserve(routine.parameters.size());
    for (const sema::Parameter& parameter : routine.parameters)
      pfields.push_back(routine.variables[parameter.index]);
    lines.push_back(signatureOf(routine.name, listNames(pfields), instrument.presets));
  }
  return lines;
}

std::vector<std::string> instrumentsOf(const ModuleDescriptor& module) {
  std::vector<std::string> lines;
  for (const InstrumentDescriptor& instrument : module.instruments) {
    if (!instrument.send)
      lines.push_back(signatureOf(instrument.name, listNames(instrument.pfields), instrument.presets));
  }
  return lines;
}

/// For a checked program or a compiled module.
template <class Orchestra>
void showOrchestra(Sheet& sheet, const Orchestra& orchestra) {
  sheet.row("sampling rate", fmt::format("{} Hz", orchestra.sampleRate));
  sheet.row("control rate", fmt::format("{} Hz", orchestra.controlRate));
  sheet.row("channels", fmt::format("{} in, {} out", orchestra.inputChannels, orchestra.outputChannels));
  sheet.rows("instruments", instrumentsOf(orchestra));
  sheet.row("globals", listNames(orchestra.globals));
  sheet.row("tables", listNames(orchestra.tables));
  sheet.row("samples", listNames(orchestra.samples));
}

void showEvents(Sheet& sheet, std::span<const Score> scores) {
  size_t events = 0, notes = 0;
  std::set<std::string> instruments;
  std::set<uint32_t> channels;
  for (const Score& score : scores) {
    events += score.events.size();
    for (const ScoreEvent& event : score.events) {
      if (const auto* note = std::get_if<NoteEvent>(&event.body)) {
        ++notes;
        instruments.insert(note->instrument);
      } else if (const auto* midi = std::get_if<MidiEvent>(&event.body);
                 midi && messageOf(*midi).command() == midi::Command::NoteOn) {
        ++notes;
        channels.insert(messageOf(*midi).channel() + 1);
      }
    }
  }
  if (events == 0) return;
  sheet.row("length", formatTime(estimateSeconds(scores)));
  sheet.row("events", fmt::format("{}, of which {} are notes", events, notes));
  sheet.row("plays", fmt::format("{}", fmt::join(instruments, ", ")));
  sheet.row("MIDI channels", fmt::format("{}", fmt::join(channels, ", ")));
}

void showBanks(Sheet& sheet, const Piece& piece) {
  const std::shared_ptr<const sasbf::Bank> bank = piece.bank();
  if (!bank) return;
  for (const sasbf::BankSummary& summary : sasbf::summarize(*bank)) {
    sheet.row("bank", fmt::format("{} ({})", summary.name, summary.format));
    sheet.row("holds", fmt::format("{} presets, {} samples", summary.presets.size(), summary.sampleCount));
    std::vector<std::string> lines{"bank     program  name"};
    for (const auto& [address, name] : summary.presets) {
      std::string number = address.drums ? "drums" : "";
      if (!address.drums || address.bank != 0)
        number += fmt::format("{}{}", address.drums ? " " : "", address.bank);
      if (address.variation != 0) number += fmt::format(":{}", address.variation);
      lines.push_back(fmt::format("{:<8} {:>7}  {}", number, address.program, name));
    }
    sheet.rows("presets", lines);
  }
}

void showStream(Sheet& sheet, const Source& source) {
  const bitstream::StreamFile file = bitstream::readStreamFile(source.bytes, source.name);
  const bitstream::Configuration& content = file.stream.configuration;
  sheet.heading(source.name, file.track ? "Structured Audio in an ISO file" : "raw Structured Audio stream");
  sheet.row("object type",
            std::string(nameOf(file.track ? file.track->format.objectType : objectTypeFor(file.stream))));
  if (file.track) sheet.row("track length", formatTime(file.track->seconds));
  sheet.row("symbol table", content.names.empty() ? "none" : fmt::format("{} names", content.names.size()));
  if (content.midiFile) sheet.row("MIDI file", fmt::format("{} bytes", content.midiFile->size()));
  sheet.row("access units", std::to_string(file.stream.units.size()));
}

void showContainer(Sheet& sheet, const Source& source, Diagnostics& diagnostics) {
  switch (source.kind) {
    case SourceKind::Orchestra: sheet.heading(source.name, "SAOL orchestra"); break;
    case SourceKind::Score: sheet.heading(source.name, "SASL score"); break;
    case SourceKind::Bank: sheet.heading(source.name, "sample bank"); break;
    case SourceKind::Stream: showStream(sheet, source); break;
    case SourceKind::Midi: {
      const MidiFile file = readMidiFile(source.bytes, source.name, diagnostics);
      sheet.heading(source.name, fmt::format("MIDI file of format {}", file.format));
      sheet.row("tracks", std::to_string(file.tracks.size()));
      break;
    }
    case SourceKind::CompiledOrchestra: {
      sheet.heading(source.name, "compiled orchestra");
      const SharedOrchestra shared = loadSharedOrchestra(source.name);
      sheet.row("attached", listNames(shared.attachments));
      break;
    }
  }
}

ExitStatus showFile(SharedOptions options, const std::string& path) {
  options.files = {path};
  Session session(std::move(options));
  SourcePiece& piece = session.piece();
  const std::optional<std::vector<Source>> sources = session.loadAndKeep();
  if (sources && piece.hasOrchestra()) piece.check();
  if (!session.printDiagnostics() || !sources) return kFailed;

  Sheet sheet;
  showContainer(sheet, sources->front(), piece.diagnostics());
  if (piece.program()) showOrchestra(sheet, *piece.program());
  if (piece.module()) showOrchestra(sheet, piece.module()->descriptor);
  showEvents(sheet, piece.scores());
  showBanks(sheet, piece);
  writeFile("-", sheet.text());
  return kDone;
}

}  // namespace

Command addInfo(CLI::App& app) {
  CLI::App* parser = app.add_subcommand("info", "Describe an orchestra, score, MIDI file, bitstream or bank");
  const auto options = std::make_shared<SharedOptions>();
  addSourceOptions(*parser, *options);
  return {parser, [options] {
            ExitStatus status = kDone;
            for (const std::string& path : options->files)
              status = std::max(status, showFile(*options, path));
            return status;
          }};
}

}  // namespace saol::cli
