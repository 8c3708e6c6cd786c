add_subdirectory(reports)
add_subdirectory(notes)
add_subdirectory(events)
add_subdirectory(audio)

saol_library(scheduler
  SOURCES
    basic_performance.cpp
    end_rule.cpp
    general_midi_performance.cpp
    orchestra.cpp
    orchestra_performance.cpp
    services.cpp
  USES
    saol_abi saol_audio saol_dsp saol_events saol_notes saol_reports saol_score saol_services saol_sound
    saol_support saol_synth saol_tables)
