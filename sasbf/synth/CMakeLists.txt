saol_library(synth
  SOURCES
    bank_note.cpp
    effects.cpp
    parts.cpp
    synthesizer.cpp
    voice_pool.cpp
  USES saol_bank saol_midi saol_support saol_voice)
