#pragma once

// The files that stand beside the SAOL and SASL of a decoded stream.

#include <span>

#include "formats/bitstream/elements.h"
#include "formats/score/score.h"
#include "formats/sound/sample_file.h"

namespace saol::streams {

/// No event of a file that is written may come later. A silence takes bytes in proportion to its length.
inline constexpr double kLastMidiBeat = 1e9;

/// A Standard MIDI File of format 0 from MidiEvents that are in order of their times. It runs at 60 beats a
/// minute where `statesTempo`, and otherwise leaves the tempo to a score.
bitstream::Blob writeMidiFile(std::span<const ScoreEvent> events, bool statesTempo);

/// Whether readSampleFile would get the loop and the base frequency back from writeWavFile.
bool fitsWavFile(const Sample& sample);

/// A WAV file of 16-bit integers where those are exact, and else of floats. Its `smpl` chunk is written here
/// because libsndfile would round the base frequency to a cent.
bitstream::Blob writeWavFile(const Sample& sample, uint32_t defaultRate);

}  // namespace saol::streams
