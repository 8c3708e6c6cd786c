#include <algorithm>
#include <cmath>
#include <cstring>
#include <span>

#include "api/c/handles.h"
#include "api/scene.h"
#include "formats/midi/messages.h"
#include "formats/score/midi_score.h"
#include "formats/score/sasl_reader.h"
#include "support/text_decoding.h"

using namespace saol;
using namespace saol::c;

namespace {

/// Sends the events that `read` makes, and keeps what is wrong with them for the host.
template <class Reader>
saol_status send(saol_player& player, uint64_t frame, Reader read) {
  SourceManager texts;
  Diagnostics diagnostics(texts);
  player.performance->send(read(texts, diagnostics), diagnostics, frame);
  for (const Diagnostic& diagnostic : diagnostics.all()) player.messages.add(diagnostic);
  return diagnostics.hasErrors() ? SAOL_BAD_INPUT : SAOL_OK;
}

/// Nothing unless the bytes are exactly one channel message.
std::optional<MidiEvent> channelMessage(std::span<const uint8_t> bytes) {
  if (bytes.size() < 2) return std::nullopt;
  const midi::Message message{bytes[0], bytes[1], bytes.size() > 2 ? bytes[2] : uint8_t{0}};
  if (!message.isChannelMessage() || bytes.size() != 1 + midi::dataLengthOf(message.status))
    return std::nullopt;
  return MidiEvent{message.status, message.data1, message.data2, MidiSource::Device};
}

saol_status store(std::optional<float> found, float& value, saol_status otherwise) {
  if (!found) return otherwise;
  value = *found;
  return SAOL_OK;
}

int32_t stateOf(PerformanceState state) {
  if (state == PerformanceState::Playing) return SAOL_PLAYING;
  return state == PerformanceState::Ended ? SAOL_ENDED : SAOL_STOPPED;
}

}  // namespace

void saol_player_free(saol_player* player) { delete player; }

uint32_t saol_sample_rate(const saol_player* player) {
  return player ? player->performance->sampleRate() : 0;
}

uint32_t saol_input_channels(const saol_player* player) {
  return player ? player->performance->inputChannels() : 0;
}

uint32_t saol_output_channels(const saol_player* player) {
  return player ? player->performance->outputChannels() : 0;
}

uint32_t saol_input_latency(const saol_player* player) {
  return player ? player->performance->inputLatency() : 0;
}

uint32_t saol_render(saol_player* player, const float* in, float* out, uint32_t frames) {
  return player && out && frames > 0 ? static_cast<uint32_t>(player->performance->render(in, out, frames))
                                     : 0;
}

void saol_skip(saol_player* player, uint64_t frames) {
  if (player) player->performance->skip(frames);
}

void saol_set_cpu_load(saol_player* player, float load) {
  if (player && std::isfinite(load)) player->performance->setCpuLoad(std::max(load, 0.0F));
}

saol_status saol_send_midi(saol_player* player, const uint8_t* bytes, size_t size, uint64_t frame) {
  if (!bytes) return SAOL_BAD_ARGUMENT;
  return guarded(player, [&]() -> saol_status {
    if (const auto event = channelMessage({bytes, size})) {
      player->performance->sendMidi(*event, frame);
      return SAOL_OK;
    }
    Score score{"MIDI", MidiByteParser(MidiSource::Device).parse({bytes, size})};
    // Clocks and other system messages give no event, and are no error.
    if (score.events.empty() && (size == 0 || bytes[0] <= midi::kSystemExclusive))
      throw InputError(score.origin, "the bytes are no whole MIDI message");
    return send(*player, frame, [&](SourceManager&, Diagnostics&) { return std::move(score); });
  });
}

saol_status saol_send_score(saol_player* player, const char* lines, uint64_t frame) {
  if (!lines) return SAOL_BAD_ARGUMENT;
  return guarded(player, [&] {
    return send(*player, frame, [&](SourceManager& texts, Diagnostics& diagnostics) {
      return readLiveSasl(texts.add("score line", decodeText(lines)), diagnostics);
    });
  });
}

saol_status saol_send_access_unit(saol_player* player, const void* bytes, size_t size, uint64_t frame) {
  if (!player || !player->decoder || !bytes) return SAOL_BAD_ARGUMENT;
  return guarded(player, [&] {
    const std::scoped_lock lock(player->sendMutex);
    return send(*player, frame, [&](SourceManager&, Diagnostics&) {
      return player->decoder->decodeUnit({static_cast<const uint8_t*>(bytes), size});
    });
  });
}

saol_status saol_close_events(saol_player* player) {
  if (!player) return SAOL_BAD_ARGUMENT;
  player->performance->closeEvents();
  return SAOL_OK;
}

saol_status saol_set_control(saol_player* player, const char* name, float value, uint64_t frame) {
  if (!name || !std::isfinite(value)) return SAOL_BAD_ARGUMENT;
  return guarded(player, [&]() -> saol_status {
    return player->performance->setControl(name, value, frame) ? SAOL_OK : SAOL_UNKNOWN_NAME;
  });
}

saol_status saol_get_control(const saol_player* player, const char* name, uint32_t element, float* value) {
  if (!name || !value) return SAOL_BAD_ARGUMENT;
  return guarded(player, [&] {
    const Performance& performance = *player->performance;
    return store(performance.control(name, element), *value,
                 performance.control(name) ? SAOL_BAD_ARGUMENT : SAOL_UNKNOWN_NAME);
  });
}

saol_status saol_set_param(saol_player* player, uint32_t index, float value, uint64_t frame) {
  if (!std::isfinite(value)) return SAOL_BAD_ARGUMENT;
  return guarded(player, [&]() -> saol_status {
    return player->performance->setParam(index, value, frame) ? SAOL_OK : SAOL_BAD_ARGUMENT;
  });
}

saol_status saol_get_param(const saol_player* player, uint32_t index, float* value) {
  if (!player || !value) return SAOL_BAD_ARGUMENT;
  return store(player->performance->param(index), *value, SAOL_BAD_ARGUMENT);
}

saol_status saol_set_scene(saol_player* player, const char* name, const float* values, uint32_t count,
                           uint64_t frame) {
  if (!name || !values) return SAOL_BAD_ARGUMENT;
  return guarded(player, [&]() -> saol_status {
    const std::scoped_lock lock(player->sendMutex);
    Scene scene = player->performance->scene();
    const std::span<float> part = sceneValues(scene, name);
    if (part.empty()) return SAOL_UNKNOWN_NAME;
    if (count != part.size() ||
        !std::all_of(values, values + count, [](float x) { return std::isfinite(x); }))
      return SAOL_BAD_ARGUMENT;
    std::copy_n(values, count, part.begin());
    player->performance->setScene(scene, frame);
    return SAOL_OK;
  });
}

saol_status saol_get_statistics(const saol_player* player, saol_statistics* statistics, size_t size) {
  if (!player || !statistics) return SAOL_BAD_ARGUMENT;
  const PerformanceStatistics now = player->performance->statistics();
  const saol_statistics known{.state = stateOf(now.state),
                              .peak = now.peak,
                              .notes = now.notes,
                              .peak_notes = now.peakNotes,
                              .frames = now.frames,
                              .clipped_samples = now.clippedSamples,
                              .dropped_notes = now.droppedNotes,
                              .run_time_errors = now.runTimeErrors,
                              .memory_bytes = now.memoryBytes};
  std::memset(statistics, 0, size);
  std::memcpy(statistics, &known, std::min(size, sizeof known));
  return SAOL_OK;
}

const saol_message* saol_player_next_message(saol_player* player) {
  guarded(player, [&] {
    for (RunTimeReport& report : player->performance->takeReports())
      player->messages.add(Diagnostic{{report.severity, std::move(report.place), std::move(report.text)}});
    player->messages.addPrinted(player->performance->takePrinted());
    return SAOL_OK;
  });
  return player ? player->messages.next() : nullptr;
}
