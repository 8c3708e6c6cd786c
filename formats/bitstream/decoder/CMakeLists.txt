# It must never use the compiler, so that a player of compiled orchestras can take access units.
saol_library(decoder
  SOURCES
    detokenizer.cpp
    event_decoder.cpp
    extraction.cpp
    score_text.cpp
  USES saol_bitstream saol_containers saol_midi saol_score saol_sound saol_support saol_tables)
