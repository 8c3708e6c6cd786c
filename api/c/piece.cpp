#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "api/c/handles.h"
#include "api/streams.h"

using namespace saol;
using namespace saol::c;

namespace {

/// Runs one step of building a piece. Bad input that it throws stays with the piece, like any other error.
template <class Step>
saol_status build(saol_piece* handle, Step step) noexcept {
  return guarded(handle, [&]() -> saol_status {
    Piece& piece = *handle->piece;
    piece.options() = handle->options.piece;
    piece.options().residentBanks = handle->options.performance.realTime;
    piece.options().bankRate = handle->options.performance.generalMidiRate;
    bool succeeded = false;
    try {
      succeeded = step(piece);
    } catch (const InputError& error) {
      piece.diagnostics().error(SourcePlace{error.file()}, error.what());
    }
    const auto& diagnostics = piece.diagnostics().all();
    while (handle->diagnosticsQueued < diagnostics.size())
      handle->messages.add(diagnostics[handle->diagnosticsQueued++]);
    return succeeded ? SAOL_OK : SAOL_BAD_INPUT;
  });
}

uint64_t randomSeed() {
  std::random_device device;
  return std::uniform_int_distribution<uint64_t>()(device);
}

/// A piece that brings no events is there to be played by its host.
PerformanceOptions optionsFor(const saol_piece& handle) {
  const HostOptions& given = handle.options;
  const bool hasEvents =
      std::ranges::any_of(handle.piece->scores(), [](const Score& score) { return !score.events.empty(); });
  PerformanceOptions options = given.performance;
  options.seed = given.seed ? *given.seed : randomSeed();
  options.openEnded = given.openEnded.value_or(!hasEvents || handle.decoder);
  options.midiDevice = given.midiDevice.value_or(!hasEvents && !handle.decoder);
  return options;
}

}  // namespace

saol_piece* saol_piece_new() {
  try {
    return new saol_piece{makePiece()};
  } catch (const std::exception&) {
    return nullptr;
  }
}

void saol_piece_free(saol_piece* piece) { delete piece; }

saol_status saol_piece_set_option(saol_piece* piece, const char* name, const char* value) {
  if (!name || !value) return SAOL_BAD_ARGUMENT;
  return guarded(piece, [&]() -> saol_status {
    const Option* option = findOption(name);
    if (!option) return SAOL_UNKNOWN_NAME;
    try {
      option->set(piece->options, value);
    } catch (const std::invalid_argument&) {
      return SAOL_BAD_ARGUMENT;
    }
    return SAOL_OK;
  });
}

saol_status saol_piece_add_file(saol_piece* piece, const char* path) {
  if (!path) return SAOL_BAD_ARGUMENT;
  return build(piece, [&](Piece& parts) {
    Source source = readSource(path);
    if (const auto rest = std::exchange(source.rest, nullptr)) rest->readRest(source.bytes);
    return parts.add(std::move(source));
  });
}

saol_status saol_piece_add_memory(saol_piece* piece, const char* name, const void* bytes, size_t size) {
  if (!name || (!bytes && size > 0)) return SAOL_BAD_ARGUMENT;
  const auto* first = static_cast<const uint8_t*>(bytes);
  return build(piece, [&](Piece& parts) { return parts.add(memorySource(name, {first, first + size})); });
}

saol_status saol_piece_add_audio_config(saol_piece* piece, const char* name, const void* bytes, size_t size) {
  if (!piece || piece->decoder || !name || (!bytes && size > 0)) return SAOL_BAD_ARGUMENT;
  return build(piece, [&](Piece& parts) {
    const size_t errors = parts.diagnostics().errorCount();
    piece->decoder = addAudioConfig(parts, {static_cast<const uint8_t*>(bytes), size}, name);
    return parts.diagnostics().errorCount() == errors;
  });
}

saol_status saol_piece_add_sample(saol_piece* piece, const char* name, const float* points, size_t count,
                                  float rate) {
  const auto isFinite = [](float value) { return std::isfinite(value); };
  if (!name || !points || count == 0 || !isFinite(rate) || rate <= 0) return SAOL_BAD_ARGUMENT;
  if (!std::all_of(points, points + count, isFinite)) return SAOL_BAD_ARGUMENT;
  return build(piece, [&](Piece& parts) {
    parts.addSample(name, std::make_shared<Sample>(Sample{{points, points + count}, rate}));
    return true;
  });
}

saol_status saol_piece_start(saol_piece* piece, saol_player** player) {
  if (!player) return SAOL_BAD_ARGUMENT;
  std::unique_ptr<saol_player> started;
  const saol_status status = build(piece, [&](Piece& parts) {
    started = std::make_unique<saol_player>();
    started->decoder = piece->decoder;
    started->performance = parts.start(optionsFor(*piece));
    return started->performance != nullptr;
  });
  *player = status == SAOL_OK ? started.release() : nullptr;
  return status;
}

const saol_message* saol_piece_next_message(saol_piece* piece) {
  return piece ? piece->messages.next() : nullptr;
}
