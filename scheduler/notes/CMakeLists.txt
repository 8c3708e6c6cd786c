saol_library(notes
  SOURCES bank_player.cpp instrument_pool.cpp note_list.cpp
  USES
    saol_abi saol_bank saol_dsp saol_memory saol_midi saol_reports saol_score saol_services saol_support
    saol_synth)
