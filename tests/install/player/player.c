// Plays the files that its arguments name, and writes the samples to standard output as floats.

#include <saol.h>
#include <stdio.h>
#include <stdlib.h>

enum { kBlockFrames = 256 };

int main(int argc, char** argv) {
  saol_piece* piece = saol_piece_new();
  for (int index = 1; index < argc; ++index) saol_piece_add_file(piece, argv[index]);
  saol_player* player = NULL;
  saol_piece_start(piece, &player);
  for (const saol_message* message; (message = saol_piece_next_message(piece)) != NULL;)
    fputs(message->formatted, stderr);
  saol_piece_free(piece);
  if (!player) return 1;

  const size_t frameBytes = saol_output_channels(player) * sizeof(float);
  float* block = malloc(kBlockFrames * frameBytes);
  for (uint32_t frames = kBlockFrames; frames == kBlockFrames;) {
    frames = saol_render(player, NULL, block, kBlockFrames);
    fwrite(block, frameBytes, frames, stdout);
  }
  free(block);
  saol_player_free(player);
  return 0;
}
