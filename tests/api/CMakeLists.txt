saol_test(streams SOURCES streams_test.cpp USES saol_encoder)
add_subdirectory(opcodes)
