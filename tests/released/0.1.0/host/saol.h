// libsaol: plays MPEG-4 Structured Audio (ISO/IEC 14496-3, section 5). C99 or C++.
//
// Gather files in a *piece*, start it to get a *player*, and render from that.
//
// Holds for every function:
// - Texts are UTF-8 and end with a zero byte. No pointer that is passed in is retained.
// - A null piece or player is harmless: the result is SAOL_BAD_ARGUMENT, zero or null.
// - No C++ exception comes out, and nothing is printed. Pieces and players share no state.
//
// Later releases only add: functions, options, constants, and members at the end of a structure.

#ifndef SAOL_H
#define SAOL_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define SAOL_API __attribute__((visibility("default")))
#else
#define SAOL_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

// ---- Versions ----

/// Grows by one with each release that adds to this header.
#define SAOL_API_LEVEL 1

/// That of the library in use. It has all that this header declares if it is at least SAOL_API_LEVEL.
SAOL_API uint32_t saol_api_level(void);

/// The release, such as "1.2.0". Never freed.
SAOL_API const char* saol_version(void);

/// 1 in libsaol. 0 in libsaol-runtime, which plays only compiled orchestras and General MIDI.
SAOL_API int32_t saol_has_compiler(void);

// ---- Results and messages ----

/// Take any value but SAOL_OK for a failure, also one that is not listed here.
typedef int32_t saol_status;
enum {
  SAOL_OK = 0,
  SAOL_BAD_INPUT = 1,     ///< A file, text or event is faulty. A message says where and why.
  SAOL_BAD_ARGUMENT = 2,  ///< A null pointer, a value out of range, or a call that does not apply.
  SAOL_UNKNOWN_NAME = 3,  ///< No such option or variable.
  SAOL_NO_MEMORY = 4,
  SAOL_FAILED = 5  ///< Anything else. A message says what.
};

/// A few words of English. Never null, never freed.
SAOL_API const char* saol_status_text(saol_status status);

enum {
  SAOL_WARNING = 1,
  SAOL_ERROR = 2,
  SAOL_PRINTED = 3  ///< What the orchestra has written with `printf`.
};

/// Always the library's memory. None of its texts is null.
typedef struct saol_message {
  int32_t kind;           ///< SAOL_WARNING, SAOL_ERROR or SAOL_PRINTED.
  uint32_t line;          ///< From 1; 0 where there is no source text.
  uint32_t column;        ///< From 1, in characters; or 0.
  const char* file;       ///< Empty where it concerns no file.
  const char* text;       ///< The cause alone.
  const char* formatted;  ///< As the `saol` command prints it: place, cause, source line and notes.
} saol_message;

// ---- Pieces ----
// Thread: one at a time for each piece, and not the audio thread.

/// An orchestra, scores, MIDI files, samples and banks. After SAOL_BAD_INPUT it cannot be started.
typedef struct saol_piece saol_piece;
typedef struct saol_player saol_player;

/// Null without memory.
SAOL_API saol_piece* saol_piece_new(void);

/// Its players play on.
SAOL_API void saol_piece_free(saol_piece* piece);

/// Sets an option, such as "seed" to "1", for what is added and started afterwards. embedding.md lists them.
SAOL_API saol_status saol_piece_set_option(saol_piece* piece, const char* name, const char* value);

/// Adds SAOL, SASL, a MIDI file, a bank or a bitstream, known by its content. A path that ends in ".so" is
/// loaded as a compiled orchestra: native code, which has to be trusted. A pipe is read to its end.
SAOL_API saol_status saol_piece_add_file(saol_piece* piece, const char* path);

/// The same for bytes in memory, but never native code. `name` is what messages call them, and files that
/// they name are looked for beside it.
SAOL_API saol_status saol_piece_add_memory(saol_piece* piece, const char* name, const void* bytes,
                                           size_t size);

/// Adds the AudioSpecificConfig of a stream whose access units will come by saol_send_access_unit. Once only.
SAOL_API saol_status saol_piece_add_audio_config(saol_piece* piece, const char* name, const void* bytes,
                                                 size_t size);

/// Makes `name` stand for this mono sound in `sample` tables, in place of any file.
SAOL_API saol_status saol_piece_add_sample(saol_piece* piece, const char* name, const float* points,
                                           size_t count, float rate);

/// Checks and compiles the piece, and sets `*player` to a new performance of it, or to null on failure.
/// A piece may be started any number of times.
SAOL_API saol_status saol_piece_start(saol_piece* piece, saol_player** player);

/// The oldest message that has not been read, or null. Valid until the next such call or the piece's end.
SAOL_API const saol_message* saol_piece_next_message(saol_piece* piece);

// ---- Rendering ----

/// Thread: no other call on the player may be running. Not the audio thread.
SAOL_API void saol_player_free(saol_player* player);

/// These four never change. Thread: any.
SAOL_API uint32_t saol_sample_rate(const saol_player* player);
SAOL_API uint32_t saol_input_channels(const saol_player* player);
SAOL_API uint32_t saol_output_channels(const saol_player* player);
/// By how many frames the `in` of saol_render is delayed.
SAOL_API uint32_t saol_input_latency(const saol_player* player);

/// Renders the next `frames` frames into `out`, interleaved, finite and within +-1. `in`, which may be null
/// and must not overlap `out`, holds as many interleaved frames for input_bus.
/// Returns how many frames belong to the performance; after its end the rest are zero.
/// Any block size gives the same samples.
/// Thread: one at a time, the audio thread. Never allocates, locks or does I/O.
SAOL_API uint32_t saol_render(saol_player* player, const float* in, float* out, uint32_t frames);

/// Moves on by `frames` without sound: events and k-passes run, a-passes do not. Thread: as saol_render.
SAOL_API void saol_skip(saol_player* player, uint64_t frames);

/// Tells the share of real time that rendering takes, for `cpuload`. While it stays above 1, low-priority
/// notes are ended. Thread: any. Never allocates or locks.
SAOL_API void saol_set_cpu_load(saol_player* player, float load);

// ---- Events ----
// An event arrives in the first control period that starts at or after `frame` and has not been rendered yet.
// Frames count from the start of the performance.
// Thread: any, also during saol_render, which never waits for them. They may allocate, and wait for each
// other.

/// As a `frame`: as soon as possible.
#define SAOL_NOW 0

/// Sends whole MIDI messages. One channel message with its status byte allocates nothing while fewer than
/// 1024 events are waiting, so an audio thread that is the only sender may pass it on.
SAOL_API saol_status saol_send_midi(saol_player* player, const uint8_t* bytes, size_t size, uint64_t frame);

/// Sends lines of SASL. One without a time, such as "tone 1 440", acts when it arrives; a time is in beats
/// from the start of the performance. A faulty line is reported and left out.
SAOL_API saol_status saol_send_score(saol_player* player, const char* lines, uint64_t frame);

/// Sends the next access unit of the stream of saol_piece_add_audio_config.
SAOL_API saol_status saol_send_access_unit(saol_player* player, const void* bytes, size_t size,
                                           uint64_t frame);

/// Says that nothing more will be sent, so that an open-ended performance ends once it has died away.
SAOL_API saol_status saol_close_events(saol_player* player);

/// Sets a global variable, or all elements of a global array, as a control line does.
SAOL_API saol_status saol_set_control(saol_player* player, const char* name, float value, uint64_t frame);

/// Reads a global variable as rendering has left it. `element` is 0 unless it is an array.
SAOL_API saol_status saol_get_control(const saol_player* player, const char* name, uint32_t element,
                                      float* value);

/// The same for the standard name params[index], where `index` is below 128.
SAOL_API saol_status saol_set_param(saol_player* player, uint32_t index, float value, uint64_t frame);
SAOL_API saol_status saol_get_param(const saol_player* player, uint32_t index, float* value);

/// Sets a standard name that describes the scene. "position", "direction", "listenerPosition" and
/// "listenerDirection" take 3 values; "minFront", "maxFront", "minBack" and "maxBack" take 1.
SAOL_API saol_status saol_set_scene(saol_player* player, const char* name, const float* values,
                                    uint32_t count, uint64_t frame);

// ---- Watching ----

enum {
  SAOL_PLAYING = 0,
  SAOL_ENDED = 1,
  SAOL_STOPPED = 2  ///< By a run-time error, under the option "strict".
};

typedef struct saol_statistics {
  int32_t state;  ///< SAOL_PLAYING, SAOL_ENDED or SAOL_STOPPED.
  float peak;     ///< The largest magnitude so far, before clipping.
  uint32_t notes;
  uint32_t peak_notes;
  uint64_t frames;  ///< Rendered or skipped so far.
  uint64_t clipped_samples;
  uint64_t dropped_notes;  ///< Refused or cut short at a limit or under overload.
  uint64_t run_time_errors;
  uint64_t memory_bytes;  ///< What notes and tables take now.
} saol_statistics;

/// Pass `sizeof *statistics` as `size`: no more is written, and members that the library lacks become zero.
/// Thread: any. Never allocates or locks.
SAOL_API saol_status saol_get_statistics(const saol_player* player, saol_statistics* statistics, size_t size);

/// The oldest message that has not been read, or null: faults in events, run-time errors, and printed text.
/// Valid until the next such call or the player's end. Thread: one at a time, and not the audio thread.
SAOL_API const saol_message* saol_player_next_message(saol_player* player);

#ifdef __cplusplus
}
#endif

#endif  // SAOL_H
