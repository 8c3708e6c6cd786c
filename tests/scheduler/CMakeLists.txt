saol_test(scheduler
  SOURCES bank_test.cpp cycle_test.cpp host_test.cpp printer_test.cpp score_analysis_test.cpp
  USES saol_bank_readers saol_scheduler)
saol_test(general_midi SOURCES general_midi_test.cpp USES saol_bank_builder saol_bank_readers saol_scheduler)
