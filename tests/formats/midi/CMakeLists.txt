saol_test(midi_file SOURCES midi_file_test.cpp USES saol_bank_builder saol_midi)
