saol_test(midi_file SOURCES midi_file_test.cpp USES saol_bank_builder saol_support)
saol_test(text_decoding SOURCES text_decoding_test.cpp USES saol_support)
