saol_library(support
  SOURCES
    bit_reader.cpp
    bit_writer.cpp
    byte_reader.cpp
    diagnostics.cpp
    error_text.cpp
    file_names.cpp
    graph.cpp
    large_stack.cpp
    output_file.cpp
    repair_log.cpp
    riff.cpp
    source.cpp
    spelling.cpp
    text_decoding.cpp
  USES fmt::fmt Threads::Threads)
