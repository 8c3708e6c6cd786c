saol_test(streams SOURCES streams_test.cpp USES saol_source_piece)
add_subdirectory(opcodes)
