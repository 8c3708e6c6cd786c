saol_test(streams SOURCES streams_test.cpp USES saol_encoder)
