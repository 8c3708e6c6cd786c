#pragma once

#include <string>

#include "formats/bitstream/containers/stream_file.h"

namespace saol::bitstream {

/// One of everything that the syntax has.
inline Stream exampleStream() {
  Stream stream;
  Configuration& content = stream.configuration;
  content.orchestras = {{{0x0A}, {Token::kSymbol, 513}, {Token::kNumber, 0x3F800001}},
                        {{Token::kInteger, 4000000000}, {Token::kByte, 200}, {Token::kString, 0, "text"}}};
  content.names = {"tone", "", "fifteen_letters"};
  content.midiFile = {'M', 'T', 'h', 'd'};
  content.banks = {{1, 2, 3}, {4}};
  content.samples = {{7, 96000, SampleChunk::Loop{1, 2}, 261.5F, false, {-1, 0.5F, 32767 / 32768.0F}},
                     {8, {}, {}, {}, true, {0.1F}}};
  content.score = {{NoteLine{3, 513, -1, {440, 0.25F}}, 0.5F, false, true},
                   {ControlLine{{}, 4, -2}, 1.0F},
                   {TableLine{5, 0x6F, 7, {-1, 0, 2}}, 1.0F},
                   {TableLine{6, TableLine::kConcat, {}, {-1}, {5, 5}}, 2.0F},
                   {TableLine{5}, 3.0F},
                   {TempoLine{90}, 0.0F},
                   {EndLine{}, 4.0F}};
  stream.units = {{0.25, {MidiMessages{{0x90, 60, 100}}, ScoreLine{ControlLine{3, 4, 1}}}},
                  {0.25, {content.samples[0]}},
                  {1.5, {ScoreLine{EndLine{}}}}};
  return stream;
}

/// The message with which `bytes` are refused.
inline std::string refusal(const Blob& bytes) {
  try {
    readStreamFile(bytes, "test.mp4");
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace saol::bitstream
