# Decoding needs no compiler, so that a player of compiled orchestras can take access units.
saol_library(streams
  SOURCES
    detokenizer.cpp
    event_decoder.cpp
    extraction.cpp
    media_writers.cpp
    score_text.cpp
    spelling.cpp
    symbols.cpp
    tempo_map.cpp
  USES saol_bitstream saol_score)

saol_library(encoder
  SOURCES encoder.cpp score_encoder.cpp tokenizer.cpp
  USES saol_source_piece saol_streams)
