saol_test(support SOURCES intrusive_test.cpp text_decoding_test.cpp USES saol_support)
