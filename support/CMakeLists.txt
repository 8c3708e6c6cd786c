saol_library(support
  SOURCES
    diagnostics.cpp
    source.cpp
  USES fmt::fmt)
