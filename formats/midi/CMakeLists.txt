saol_library(midi
  SOURCES file.cpp
  USES saol_score saol_support)
