#include "api/streams.h"

#include <algorithm>
#include <set>
#include <utility>

#include "formats/bitstream/containers/raw_stream.h"
#include "formats/bitstream/containers/stream_file.h"
#include "formats/bitstream/decoder/detokenizer.h"
#include "formats/bitstream/decoder/score_text.h"
#include "formats/midi/file.h"
#include "formats/score/midi_score.h"

namespace saol {
namespace {

using streams::EventDecoder;
using streams::UnitTiming;

void addOrchestra(Piece& piece, streams::OrchestraText orchestra, const std::string& name) {
  piece.addOrchestraText(name, std::move(orchestra.text));
  for (const streams::OrchestraText::Fault& fault : orchestra.faults) {
    piece.diagnostics().error(SourceRange{piece.orchestraTexts().back(), fault.begin, fault.end},
                              fault.cause);
  }
}

EventDecoder addContent(Piece& piece, bitstream::Stream stream, UnitTiming timing, const std::string& name) {
  bitstream::Configuration& content = stream.configuration;
  EventDecoder decoder(content, name);
  for (const auto& [symbol, sound] : decoder.sounds()) piece.addSample(symbol, sound);
  for (bitstream::Blob& bank : content.banks) piece.addEmbeddedBank(std::move(bank), name + " (bank)");
  if (!content.orchestras.empty()) {
    addOrchestra(piece, streams::detokenize(content.orchestras, decoder.names()), name);
  }
  if (content.midiFile) {
    const MidiFile midi = readMidiFile(*content.midiFile, name + " (MIDI file)", piece.diagnostics());
    decoder.followTempo(scoreOf(midi, name));
    piece.addMidi(midi, name);
  }

  Score score = decoder.decodeScore(content.score);
  for (bitstream::AccessUnit& unit : stream.units) decoder.decodeUnit(std::move(unit), timing, score);
  streams::attachText(score, piece.texts());
  if (!score.events.empty()) piece.addScore(std::move(score));
  return decoder;
}

/// Plays a raw stream from a pipe. It keeps no unit that it has sent.
class PipeFeeder final : public Feeder {
 public:
  PipeFeeder(Piece& piece, Source source)
      : piece_(piece),
        name_(std::move(source.name)),
        arrived_(std::move(source.bytes)),
        pipe_(std::move(source.rest)),
        bits_([this](std::span<uint8_t> bytes) { return readBytes(bytes); }),
        reader_(bits_, name_),
        decoder_(addContent(piece, {reader_.readConfiguration()}, UnitTiming::Loose, name_)) {}

  bool feed(Performance& performance, uint64_t frame, Diagnostics& diagnostics) override {
    // A unit may be stamped up to a control period after its lines, whose cycle must not have started.
    constexpr double kPeriodsAhead = 2;
    const double ahead = piece_.module() ? kPeriodsAhead / piece_.module()->descriptor.controlRate : 0;
    while (seconds_ <= static_cast<double>(frame) / performance.sampleRate() + ahead) {
      std::optional<bitstream::AccessUnit> unit = reader_.readUnit();
      if (!unit) {
        if (reader_.cut()) streams::warnOfCut(*reader_.cut(), name_, diagnostics);
        return false;
      }
      seconds_ = unit->seconds;
      send(std::move(*unit), performance, diagnostics);
    }
    return true;
  }

 private:
  size_t readBytes(std::span<uint8_t> bytes) {
    if (arrived_.empty()) pipe_->readSome(arrived_, bytes.size());
    const auto count = static_cast<ptrdiff_t>(std::min(arrived_.size(), bytes.size()));
    std::copy_n(arrived_.begin(), count, bytes.begin());
    arrived_.erase(arrived_.begin(), arrived_.begin() + count);
    return count;
  }

  /// The text of a line outlives its unit only where a message shows it.
  void send(bitstream::AccessUnit unit, Performance& performance, Diagnostics& diagnostics) {
    constexpr size_t kMaxMessages = 100;
    Score score{name_};
    decoder_.decodeUnit(std::move(unit), UnitTiming::Loose, score);
    SourceManager text;
    streams::attachText(score, text);
    Diagnostics faults(text);
    performance.send(score, faults);

    for (const Diagnostic& fault : faults.all()) {
      const bool isError = fault.severity == Severity::Error;
      std::set<std::string>& reported = isError ? errors_ : warnings_;
      if (reported.size() == kMaxMessages || !reported.insert(fault.text).second) continue;
      const SourceRange line{piece_.texts().add(fault.place.file, fault.sourceLine), 0,
                             static_cast<uint32_t>(fault.sourceLine.size())};
      isError ? diagnostics.error(line, fault.text) : diagnostics.warning(line, fault.text);
    }
  }

  Piece& piece_;
  std::string name_;
  std::vector<uint8_t> arrived_;
  std::shared_ptr<InputFile> pipe_;
  BitReader bits_;
  bitstream::RawStreamReader reader_;
  EventDecoder decoder_;
  double seconds_ = 0;  ///< The time of the last unit.
  std::set<std::string> errors_, warnings_;
};

}  // namespace

void addStream(Piece& piece, Source source) {
  if (source.rest) return piece.addFeeder(std::make_unique<PipeFeeder>(piece, std::move(source)));
  bitstream::StreamFile file = bitstream::readStreamFile(source.bytes, source.name);
  if (file.cut) streams::warnOfCut(*file.cut, source.name, piece.diagnostics());
  addContent(piece, std::move(file.stream), streams::timingOf(file), source.name);
}

EventDecoder addAudioConfig(Piece& piece, Bytes config, const std::string& name) {
  return addContent(piece, {bitstream::readAudioConfig(config, {name}).configuration}, UnitTiming::Strict,
                    name);
}

}  // namespace saol
