saol_library(events
  SOURCES
    event_preparer.cpp
    event_queue.cpp
    launcher.cpp
    midi_control.cpp
    names.cpp
    playable.cpp
    prepared_event.cpp
    score_estimates.cpp
    timeline.cpp
  USES saol_dsp saol_midi saol_notes saol_reports saol_score saol_services saol_support saol_tables)
