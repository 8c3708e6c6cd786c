saol_test(score SOURCES midi_score_test.cpp sasl_reader_test.cpp score_clock_test.cpp USES saol_score)
