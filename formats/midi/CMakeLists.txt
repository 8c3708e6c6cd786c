saol_library(midi
  SOURCES channel_state.cpp file.cpp file_writer.cpp
  USES saol_support)
