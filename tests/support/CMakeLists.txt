saol_test(text_decoding SOURCES text_decoding_test.cpp USES saol_support)
