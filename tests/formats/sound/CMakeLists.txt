saol_test(sound SOURCES sample_file_test.cpp wav_writer_test.cpp USES saol_sound)
