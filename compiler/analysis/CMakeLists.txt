saol_library(analysis
  SOURCES
    analysis.cpp
    dependences.cpp
  USES saol_ir)
