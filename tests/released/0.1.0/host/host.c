// A host that calls every function and sets every option of release 0.1.0. It runs in this folder, writes
// stereo floats to standard output, and ends with status 1 at the first answer that differs.

#include <saol.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define EXPECT_OK(call) EXPECT((call) == SAOL_OK)

enum { kChannels = 2, kFrames = 400, kPeriod = 40 };

static void expect(int holds, const char* text, int line) {
  if (holds) return;
  fprintf(stderr, "host.c:%d: not so: %s\n", line, text);
  exit(1);
}

typedef struct {
  uint8_t bytes[4096];
  size_t size;
} File;

static File readFile(const char* path) {
  File file;
  FILE* stream = fopen(path, "rb");
  EXPECT(stream != NULL);
  file.size = fread(file.bytes, 1, sizeof file.bytes, stream);
  EXPECT(feof(stream));
  fclose(stream);
  return file;
}

/// From its source where the library can compile, and otherwise compiled.
static saol_piece* pieceOf(const char* orchestra) {
  char path[64];
  snprintf(path, sizeof path, "%s.%s", orchestra, saol_has_compiler() ? "saol" : "so");
  saol_piece* piece = saol_piece_new();
  EXPECT_OK(saol_piece_add_file(piece, path));
  return piece;
}

static saol_player* startAndFree(saol_piece* piece) {
  saol_player* player = NULL;
  EXPECT_OK(saol_piece_start(piece, &player));
  saol_piece_free(piece);
  return player;
}

static uint32_t play(saol_player* player) {
  float in[kFrames], out[kFrames * kChannels];
  for (int frame = 0; frame < kFrames; ++frame) in[frame] = (float)(frame % 16) / 16;
  const uint32_t played = saol_render(player, saol_input_channels(player) ? in : NULL, out, kFrames);
  EXPECT(fwrite(out, sizeof out, 1, stdout) == 1);
  return played;
}

static saol_statistics statisticsOf(const saol_player* player) {
  saol_statistics statistics;
  EXPECT_OK(saol_get_statistics(player, &statistics, sizeof statistics));
  return statistics;
}

static void askForVersions(void) {
  EXPECT(saol_api_level() >= SAOL_API_LEVEL);
  EXPECT(strchr(saol_version(), '.') != NULL);
  EXPECT(strcmp(saol_status_text(SAOL_OK), saol_status_text(SAOL_FAILED)) != 0);
}

static void setEveryOption(void) {
  static const char* const kOptions[][2] = {
      {"cache-folder", "cache"},
      {"compat", "sfront"},
      {"define", "LEVEL=1"},
      {"duration", "1.5"},
      {"effects", "0"},
      {"files", "0"},
      {"include", "headers"},
      {"input-channels", "2"},
      {"input-rate", "48000"},
      {"lanes", "4"},
      {"loop-limit", "1000"},
      {"memory-limit", "16777216"},
      {"memory-reserve", "1000000"},
      {"midi-device", "1"},
      {"note-limit", "100"},
      {"open-ended", "1"},
      {"optimise", "0"},
      {"pedantic", "1"},
      {"real-time", "0"},
      {"seed", "1"},
      {"srate", "22050"},
      {"strict", "1"},
      {"threads", "2"},
  };
  saol_piece* piece = saol_piece_new();
  for (size_t index = 0; index < sizeof kOptions / sizeof *kOptions; ++index) {
    const char* name = kOptions[index][0];
    expect(saol_piece_set_option(piece, name, kOptions[index][1]) == SAOL_OK, name, __LINE__);
  }
  EXPECT(saol_piece_set_option(piece, "no-such-option", "1") == SAOL_UNKNOWN_NAME);
  EXPECT(saol_piece_set_option(piece, "lanes", "3") == SAOL_BAD_ARGUMENT);
  saol_piece_free(piece);
}

static void readAnError(void) {
  static const char kScore[] = "0 tone 1 440\n1 tempo fast\n";
  saol_piece* piece = pieceOf("events");
  saol_player* player = NULL;
  saol_piece_add_memory(piece, "faulty.sasl", kScore, strlen(kScore));
  EXPECT(saol_piece_start(piece, &player) == SAOL_BAD_INPUT && player == NULL);
  const saol_message* message = saol_piece_next_message(piece);
  EXPECT(message != NULL);
  EXPECT(message->kind == SAOL_ERROR && message->line == 2 && message->column == 9);
  EXPECT(strcmp(message->file, "faulty.sasl") == 0 && strstr(message->formatted, message->text) != NULL);
  saol_piece_free(piece);
}

static void sendEvents(void) {
  static const uint8_t kNoteOn[] = {0x90, 69, 100};
  static const float kListener[] = {0, 0, 2};
  saol_player* player = startAndFree(pieceOf("events"));
  EXPECT(saol_sample_rate(player) == 8000 && saol_output_channels(player) == kChannels);
  EXPECT(saol_input_channels(player) == 1 && saol_input_latency(player) <= kPeriod);

  EXPECT_OK(saol_send_score(player, "tone 0.02 300", SAOL_NOW));
  EXPECT_OK(saol_set_control(player, "volume", 0.25F, kPeriod));
  EXPECT_OK(saol_set_param(player, 3, 0.5F, 2 * kPeriod));
  EXPECT_OK(saol_set_scene(player, "listenerPosition", kListener, 3, 3 * kPeriod));
  EXPECT_OK(saol_send_midi(player, kNoteOn, sizeof kNoteOn, 6 * kPeriod));
  EXPECT(play(player) == kFrames);
  saol_set_cpu_load(player, 0.5F);
  saol_skip(player, kFrames);
  EXPECT(play(player) == kFrames);

  float value = 0;
  EXPECT(saol_get_control(player, "volume", 0, &value) == SAOL_OK && value == 0.25F);
  EXPECT(saol_get_param(player, 3, &value) == SAOL_OK && value == 0.5F);
  const saol_message* message = saol_player_next_message(player);
  EXPECT(message != NULL);
  EXPECT(message->kind == SAOL_PRINTED && strcmp(message->text, "tone 300\n") == 0);

  const saol_statistics statistics = statisticsOf(player);
  EXPECT(statistics.state == SAOL_PLAYING && statistics.frames == 3 * kFrames);
  EXPECT(statistics.peak > 0.3F && statistics.peak < 0.4F && statistics.memory_bytes > 0);
  EXPECT(statistics.notes == 1 && statistics.peak_notes == 1);
  EXPECT(statistics.clipped_samples == 0 && statistics.dropped_notes == 0 && statistics.run_time_errors == 0);
  saol_player_free(player);
}

static void supplySample(void) {
  static const char kScore[] = "0 once 0.02\n0.025 end\n";
  static const float kPoints[] = {0.5F, -0.5F, 0.25F, -0.25F, 0.125F, 0};
  saol_piece* piece = pieceOf("sample");
  EXPECT_OK(saol_piece_add_sample(piece, "supplied.wav", kPoints, sizeof kPoints / sizeof *kPoints, 4000));
  EXPECT_OK(saol_piece_add_memory(piece, "once.sasl", kScore, strlen(kScore)));
  saol_player* player = startAndFree(piece);
  EXPECT(play(player) == 5 * kPeriod);
  EXPECT(statisticsOf(player).state == SAOL_ENDED);
  saol_player_free(player);
}

static void demultiplex(void) {
  const File config = readFile("stream.config"), unit = readFile("stream.unit");
  saol_piece* piece = saol_has_compiler() ? saol_piece_new() : pieceOf("stream");
  EXPECT_OK(saol_piece_add_audio_config(piece, "stream", config.bytes, config.size));
  saol_player* player = startAndFree(piece);
  EXPECT_OK(saol_send_access_unit(player, unit.bytes, unit.size, SAOL_NOW));
  EXPECT_OK(saol_close_events(player));
  EXPECT(play(player) == kFrames);
  saol_skip(player, 100000);
  EXPECT(statisticsOf(player).state == SAOL_ENDED);
  saol_player_free(player);
}

int main(void) {
  askForVersions();
  setEveryOption();
  readAnError();
  sendEvents();
  supplySample();
  demultiplex();
  return 0;
}
