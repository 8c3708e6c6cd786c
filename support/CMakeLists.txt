saol_library(support
  SOURCES
    byte_reader.cpp
    bit_reader.cpp
    bit_writer.cpp
    diagnostics.cpp
    graph.cpp
    midi_file.cpp
    repair_log.cpp
    riff.cpp
    source.cpp
    spelling.cpp
    text_decoding.cpp
    large_stack.cpp
  USES fmt::fmt Threads::Threads)
