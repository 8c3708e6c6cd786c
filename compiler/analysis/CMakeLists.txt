saol_library(analysis
  SOURCES
    analysis.cpp
    frame_dependences.cpp
  USES saol_ir)
