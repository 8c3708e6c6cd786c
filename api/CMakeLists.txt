add_subdirectory(streams)

# Plays compiled orchestras and General MIDI. It must never use the compiler.
saol_library(piece
  SOURCES attachments.cpp piece.cpp piece_samples.cpp recognition.cpp source.cpp streams.cpp
  USES saol_bitstream saol_sasbf saol_scheduler saol_streams)

saol_library(source_piece
  SOURCES source_piece.cpp
  USES saol_piece saol_compiler)

add_subdirectory(c)
