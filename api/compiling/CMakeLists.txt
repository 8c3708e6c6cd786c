saol_library(source_piece
  SOURCES encoder.cpp source_piece.cpp
  USES
    saol_bitstream saol_codegen saol_compiler saol_containers saol_encoder saol_events saol_frontend
    saol_midi saol_piece saol_score saol_sema saol_support saol_syntax)
