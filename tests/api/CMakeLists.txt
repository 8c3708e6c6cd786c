saol_test(streams SOURCES streams_test.cpp USES saol_source_piece)
saol_test(options SOURCES options_test.cpp USES saol_piece)
target_compile_definitions(options_test PRIVATE SAOL_DOCS="${PROJECT_SOURCE_DIR}/docs")
add_subdirectory(opcodes)
