saol_library(encoder
  SOURCES score_encoder.cpp tokenizer.cpp
  USES
    saol_bitstream saol_decoder saol_frontend saol_midi saol_score saol_sound saol_support saol_syntax
    saol_tables)
