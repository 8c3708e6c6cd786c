saol_library(support
  SOURCES
    byte_reader.cpp
    bit_reader.cpp
    bit_writer.cpp
    diagnostics.cpp
    graph.cpp
    source.cpp
    spelling.cpp
  USES fmt::fmt)
