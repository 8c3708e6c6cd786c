// A small host for libsaol. It holds an orchestra in memory, plays it with a score line, MIDI and a control,
// and writes the sound to standard output as 32-bit floats:
//
//   cc host.c -lsaol -o host
//   ./host | aplay -f FLOAT_LE -c 2 -r 48000

#include <saol.h>
#include <stdio.h>
#include <string.h>

enum { kRate = 48000, kChannels = 2, kBlockFrames = 128 };

static const char kOrchestra[] =
    "global {\n"
    "  srate 48000; krate 1000; outchannels 2;\n"
    "  ksig pan;\n"
    "  table wave(harm, 2048, 1, 0.3, 0.1);\n"
    "}\n"
    "instr chime(key, velocity) preset 0 {\n"
    "  imports ksig pan;\n"
    "  imports table wave;\n"
    "  asig tone;\n"
    "  tone = oscil(wave, cpsmidi(key)) * aline(0, 0.005, velocity / 400, 0.4, 0);\n"
    "  output(tone * (1 - pan), tone * pan);\n"
    "}\n";

// Null after an error, which is printed.
static saol_player* openPlayer(void) {
  saol_player* player = NULL;
  saol_piece* piece = saol_piece_new();
  saol_status status = saol_piece_add_memory(piece, "chime.saol", kOrchestra, strlen(kOrchestra));
  if (status == SAOL_OK) status = saol_piece_start(piece, &player);

  for (const saol_message* message; (message = saol_piece_next_message(piece));)
    fputs(message->formatted, stderr);
  if (status != SAOL_OK) fprintf(stderr, "host: %s\n", saol_status_text(status));
  saol_piece_free(piece);
  return player;
}

// A chime on the left, and half a second later one on the right.
static int sendEvents(saol_player* player) {
  static const uint8_t kNoteOn[] = {0x90, 81, 100}, kNoteOff[] = {0x80, 81, 0};
  return saol_send_score(player, "chime 0.5 69 100", SAOL_NOW) == SAOL_OK &&
         saol_set_control(player, "pan", 1, kRate / 2) == SAOL_OK &&
         saol_send_midi(player, kNoteOn, sizeof kNoteOn, kRate / 2) == SAOL_OK &&
         saol_send_midi(player, kNoteOff, sizeof kNoteOff, kRate) == SAOL_OK &&
         saol_close_events(player) == SAOL_OK;
}

int main(void) {
  saol_player* player = openPlayer();
  if (!player) return 1;
  int ok = sendEvents(player);

  // A real host calls saol_render from its audio callback, and reads the messages elsewhere.
  float block[kBlockFrames * kChannels];
  for (uint32_t frames = kBlockFrames; ok && frames == kBlockFrames;) {
    frames = saol_render(player, NULL, block, kBlockFrames);
    ok = fwrite(block, sizeof(float) * kChannels, frames, stdout) == frames;
  }
  for (const saol_message* message; (message = saol_player_next_message(player));)
    fputs(message->formatted, stderr);

  saol_player_free(player);
  return ok ? 0 : 1;
}
