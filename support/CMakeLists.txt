saol_library(support
  SOURCES
    byte_reader.cpp
    diagnostics.cpp
    source.cpp
  USES fmt::fmt)
