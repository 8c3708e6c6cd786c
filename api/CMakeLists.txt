# Plays compiled orchestras and General MIDI. It must never use the compiler.
saol_library(piece
  SOURCES
    attachments.cpp
    options.cpp
    piece.cpp
    piece_samples.cpp
    recognition.cpp
    source.cpp
    streams.cpp
  USES
    saol_abi saol_bank_readers saol_containers saol_decoder saol_events saol_midi saol_scheduler saol_score
    saol_sound saol_support saol_tables)

add_subdirectory(compiling)
add_subdirectory(include)
add_subdirectory(c)
