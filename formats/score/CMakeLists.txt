saol_library(score
  SOURCES
    midi_score.cpp
    sasl_reader.cpp
    score_clock.cpp
    tempo_map.cpp
  USES saol_abi saol_midi saol_support)
